import { NULL, UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { ts, type TS } from "../compiler.js";
import { parametersOf, unwrap } from "../syntax/nodes.js";
import { lowerOperands } from "./expressions.js";
import { arrayOf, lowerArrayLiteral } from "./literals.js";
import type { Lowering } from "./lowering.js";
import { because } from "./reasons.js";

/** How many arguments are passed on where no signature says. */
export const OPEN_ARGUMENTS = 6;

export interface Arguments {
  readonly values: readonly Expression[];
  readonly sites: readonly Site[];
}

/** With the `signature` of a visible callee, gives exactly one value for each of its parameters. */
export function lowerArguments(
  lowering: Lowering,
  written: readonly TS.Expression[],
  signature: TS.SignatureDeclaration | undefined,
): Arguments {
  const nodes = written.some(ts.isSpreadElement) ? written.flatMap(inlineSpread) : written;
  const parameters = signature ? parametersOf(signature) : [];
  const restAt = parameters.findIndex((parameter) => parameter.dotDotDotToken);
  const spreadAt = nodes.findIndex(ts.isSpreadElement);
  const sitesOf = (count: number): Site[] => nodes.slice(0, count).map((node) => lowering.site(node));
  const firstRest = nodes[restAt];
  if (firstRest && (spreadAt < 0 || spreadAt >= restAt)) {
    const fixed = lowerOperands(lowering, nodes.slice(0, restAt)).map((value) => lowering.keep(value));
    return {
      values: [...fixed, lowerArrayLiteral(lowering, nodes.slice(restAt), firstRest)],
      sites: sitesOf(restAt),
    };
  }
  const values = lowerOperands(
    lowering,
    nodes.map((node) => (ts.isSpreadElement(node) ? node.expression : node)),
  );
  if (spreadAt < 0) return { values: fitTo(lowering, values, signature), sites: sitesOf(nodes.length) };
  const spread = (nodes[spreadAt] as TS.SpreadElement).expression;
  lowering.abandon(values.splice(spreadAt), because.spreadIntoCall(lowering.site(spread)));
  // An API call takes at most three.
  while (values.length < Math.max(parameters.length, spreadAt + 3)) values.push(UNKNOWN);
  return { values, sites: sitesOf(spreadAt) };
}

/** Fills in the arguments that are left out, and gathers those of a rest parameter. */
export function fitTo(
  lowering: Lowering,
  values: readonly Expression[],
  signature: TS.SignatureDeclaration | undefined,
): readonly Expression[] {
  const parameters = signature ? parametersOf(signature) : [];
  if (parameters.length <= values.length && !parameters.at(-1)?.dotDotDotToken) return values;
  return parameters.map((parameter, index) =>
    parameter.dotDotDotToken
      ? arrayOf(lowering, values.slice(index), lowering.site(lowering.unit.node))
      : (values[index] ?? NULL),
  );
}

/** `f(...[a, b])` is `f(a, b)`. */
function inlineSpread(node: TS.Expression): readonly TS.Expression[] {
  const spread = ts.isSpreadElement(node) ? unwrap(node.expression) : undefined;
  return spread && ts.isArrayLiteralExpression(spread) ? spread.elements : [node];
}
