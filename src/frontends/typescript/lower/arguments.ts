/**
 * Arguments and rest parameters.
 *
 * A caller that knows its callee gathers the rest into an array. Any other passes them one by one. So a rest parameter
 * is `OPEN_ARGUMENTS` single parameters of the IR, and then one for the array.
 */
import { NULL, number, variable } from "../../../ir/builder.js";
import type { Expression, VariableId } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { ts, type TS } from "../compiler.js";
import { parametersOf, unwrap } from "../syntax/nodes.js";
import { lowerExpression, lowerOperands } from "./expressions.js";
import { arrayOf, lowerArrayLiteral } from "./literals.js";
import type { Lowering } from "./lowering.js";
import { because } from "./reasons.js";
import { elementsFrom } from "./sequences.js";
import { binary, isNotNull, isNull, LENGTH, load } from "./values.js";

/** How many arguments are passed on where no signature says. */
export const OPEN_ARGUMENTS = 6;

export interface Arguments {
  readonly values: readonly Expression[];
  readonly sites: readonly Site[];
}

function restPosition(signature: TS.SignatureDeclaration | undefined): number {
  return signature ? parametersOf(signature).findIndex((parameter) => parameter.dotDotDotToken) : -1;
}

/** That of the IR function. */
export function parameterCount(signature: TS.SignatureDeclaration | undefined): number {
  const { length } = signature ? parametersOf(signature) : [];
  return restPosition(signature) < 0 ? length : length + OPEN_ARGUMENTS;
}

function withRest(fixed: readonly Expression[], rest: Expression): Expression[] {
  return [...fixed, ...Array<Expression>(OPEN_ARGUMENTS).fill(NULL), rest];
}

/** `signature` is that of a visible callee. One that `borrows` gets a spread array as it is. */
export function lowerArguments(
  lowering: Lowering,
  written: readonly TS.Expression[],
  signature: TS.SignatureDeclaration | undefined,
  borrows = false,
): Arguments {
  const nodes = written.some(ts.isSpreadElement) ? written.flatMap(inlineSpread) : written;
  const restAt = restPosition(signature);
  const gatheredAt = nodes.findIndex((node, index) => index === restAt || ts.isSpreadElement(node));
  const single = gatheredAt < 0 ? nodes : nodes.slice(0, gatheredAt);
  const sites = single.map((node) => lowering.site(node));
  const values = lowerOperands(lowering, single);
  const first = nodes[single.length];
  if (!first) return { values: fitTo(lowering, values, signature), sites };

  const kept = values.map((value) => lowering.keep(value));
  const site = lowering.site(first);
  const others = lowerArrayLiteral(lowering, nodes.slice(single.length), first);
  return { values: borrows ? [...kept, others] : spread(lowering, kept, others, signature, site), sites };
}

/** The arguments that `apply` takes as an array. */
export function lowerAppliedArguments(
  lowering: Lowering,
  list: TS.Expression,
  signature: TS.SignatureDeclaration | undefined,
): Arguments {
  const node = unwrap(list);
  if (ts.isArrayLiteralExpression(node)) return lowerArguments(lowering, node.elements, signature);
  const array = lowering.keep(lowerExpression(lowering, node));
  return { values: spread(lowering, [], array, signature, lowering.site(node)), sites: [] };
}

/** The values of a call with the arguments `kept, ...others`. */
function spread(
  lowering: Lowering,
  kept: readonly Expression[],
  others: Expression,
  signature: TS.SignatureDeclaration | undefined,
  site: Site,
): Expression[] {
  const restAt = restPosition(signature);
  const wanted = restAt >= 0 ? restAt : signature ? parameterCount(signature) : OPEN_ARGUMENTS;
  const count = Math.max(0, wanted - kept.length);
  const fixed = [...kept, ...unpack(lowering, others, count, site)];
  if (restAt >= 0) return withRest(fixed, elementsFrom(lowering, others, count, site));
  if (!signature) {
    const hasMore = binary("<", number(count), load(others, LENGTH, site));
    lowering.when(hasMore, () => lowering.abandon([others], because.spreadIntoCall(site)));
  }
  return fixed;
}

/** The first `count` elements, with null for those that are not there. */
function unpack(lowering: Lowering, array: Expression, count: number, site: Site): Expression[] {
  const targets = lowering.newVariables(count);
  const done = lowering.newBlock();
  for (const target of targets) lowering.assign(target, NULL);
  targets.forEach((target, index) => {
    lowering.jumpIf(binary("<=", load(array, LENGTH, site), number(index)), done);
    lowering.assign(target, load(array, number(index), site));
  });
  lowering.enter(done);
  return targets.map(variable);
}

/** Fills in the arguments that are left out, and gathers those of a rest parameter. */
export function fitTo(
  lowering: Lowering,
  values: readonly Expression[],
  signature: TS.SignatureDeclaration | undefined,
): readonly Expression[] {
  const restAt = restPosition(signature);
  const length = restAt < 0 ? Math.max(values.length, parameterCount(signature)) : restAt;
  if (restAt < 0 && length === values.length) return values;
  const fixed = Array.from({ length }, (_, index) => values[index] ?? NULL);
  return restAt < 0
    ? fixed
    : withRest(fixed, arrayOf(lowering, values.slice(restAt), lowering.site(lowering.unit.node)));
}

/** In the callee: gives the parameters of the IR for a rest parameter, the last of which then holds the array. */
export function gatherRest(lowering: Lowering, site: Site): VariableId[] {
  const singles = lowering.newVariables(OPEN_ARGUMENTS);
  const rest = lowering.newVariable();
  lowering.when(isNull(variable(rest)), () => {
    const done = lowering.newBlock();
    // Arguments that are left out arrive as null.
    singles.toReversed().forEach((last, dropped) => {
      lowering.when(isNotNull(variable(last)), () => {
        lowering.assign(
          rest,
          arrayOf(lowering, singles.slice(0, singles.length - dropped).map(variable), site),
        );
        lowering.jump(done);
      });
    });
    lowering.assign(rest, arrayOf(lowering, [], site));
    lowering.enter(done);
  });
  return [...singles, rest];
}

/** `f(...[a, b])` is `f(a, b)`. */
function inlineSpread(node: TS.Expression): readonly TS.Expression[] {
  const list = ts.isSpreadElement(node) ? unwrap(node.expression) : undefined;
  return list && ts.isArrayLiteralExpression(list) ? list.elements : [node];
}
