/** The functions of the standard library and of Node whose meaning matters to the analysis. */
import { number, UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { ts, type TS } from "../compiler.js";
import { keyOf } from "../program/evaluate.js";
import { unwrap } from "../syntax/nodes.js";
import { type OwnKey, ownKeysOf } from "../types/queries.js";
import { lowerMapping } from "./array-methods.js";
import { lowerAssertion } from "./calls.js";
import { lowerExpression, lowerOperands } from "./expressions.js";
import {
  arrayOf,
  copyProperties,
  forEachProperty,
  lowerArrayLiteral,
  lowerNewArray,
  storeProperties,
} from "./literals.js";
import type { Lowering, Use } from "./lowering.js";
import { foreignPromise } from "./promises.js";
import { because } from "./reasons.js";
import { append, lowerSequence, type Sequence, toArray } from "./sequences.js";
import { answer, binary, not, ONE } from "./values.js";

/** These move what they are given in ways that are not followed. */
const MOVES_VALUES =
  /^(Object\.(values|entries|fromEntries|create|definePropert(y|ies))|Reflect\.\w+|structuredClone)$/;
const WRAPS_IN_PROMISE = /^Promise\.(resolve|reject|all|allSettled|race|any)$/;

/** Undefined for a function that is just an unseen one. `name` is qualified. */
export function lowerHostCall(
  lowering: Lowering,
  name: string,
  node: TS.CallExpression,
  use: Use,
): Expression | undefined {
  const nodes = node.arguments;
  const [first, second] = nodes;
  if (name === "process.exit" || name === "process.abort") {
    lowerOperands(lowering, nodes);
    lowering.end({ kind: "stop" });
    return UNKNOWN;
  }
  if (name === "Array") return lowerNewArray(lowering, nodes, node);
  if (name === "Array.of") return lowerArrayLiteral(lowering, nodes, node);
  if (!first || nodes.some(ts.isSpreadElement)) return undefined;
  if (/^assert(\/strict)?:(strict\.?)?(ok)?$/.test(name)) return lowerAssertion(lowering, node);
  const giveUp = (): Expression =>
    lowering.abandon(lowerOperands(lowering, nodes), because.givenToLibrary(lowering.site(node.expression)));
  const keys = /^Object\.(values|entries)$/.test(name) ? ownKeysOf(lowering.module, first) : undefined;
  if (keys) return listProperties(lowering, first, keys, name === "Object.entries");
  if (MOVES_VALUES.test(name)) return giveUp();
  if (WRAPS_IN_PROMISE.test(name)) {
    giveUp();
    return foreignPromise(
      lowering,
      name,
      lowering.site(node),
      use,
      name === "Promise.reject" ? ONE : undefined,
    );
  }
  switch (name) {
    case "Math.min":
    case "Math.max":
      return lowerOperands(lowering, nodes).reduce((a, b) =>
        binary(name === "Math.min" ? "min" : "max", a, b),
      );
    case "Math.floor":
    case "Math.trunc":
    case "Number":
    case "BigInt":
    case "Object.freeze":
    case "Object.seal":
      return lowerExpression(lowering, first);
    case "Math.ceil":
      return roundUp(lowering, lowerExpression(lowering, first));
    case "Boolean":
      return not(not(lowerExpression(lowering, first)));
    case "Array.isArray":
      return answer(name, lowerExpression(lowering, first));
    case "Array.from": {
      const sequence = countOf(lowering, first) ?? lowerSequence(lowering, first);
      return second ? lowerMapping(lowering, sequence, second, node) : toArray(lowering, sequence);
    }
    case "Object.assign":
      return lowerAssign(lowering, first, nodes.slice(1));
    default:
      return undefined;
  }
}

function listProperties(
  lowering: Lowering,
  node: TS.Expression,
  keys: readonly OwnKey[],
  asPairs: boolean,
): Expression {
  const site = lowering.site(node);
  const source = lowering.keep(lowerExpression(lowering, node));
  const list = arrayOf(lowering, [], site);
  forEachProperty(lowering, source, node, keys, (key, value) =>
    append(lowering, list, asPairs ? arrayOf(lowering, [key, value], site) : value, site),
  );
  return list;
}

/** Division in the IR rounds down. */
function roundUp(lowering: Lowering, value: Expression): Expression {
  if (value.kind !== "binary" || value.operator !== "/") return value.kind === "number" ? value : UNKNOWN;
  const divisor = lowering.keep(value.right);
  const slack = divisor.kind === "number" ? number(divisor.value - 1) : binary("-", divisor, ONE);
  return binary("/", binary("+", value.left, slack), divisor);
}

/** The `{ length }` of `Array.from({ length }, …)`. */
function countOf(lowering: Lowering, argument: TS.Expression): Sequence | undefined {
  const node = unwrap(argument);
  const [only] = ts.isObjectLiteralExpression(node) && node.properties.length === 1 ? node.properties : [];
  if (!only?.name || keyOf(lowering.module, only.name) !== "length") return undefined;
  const length = ts.isPropertyAssignment(only) ? only.initializer : (only.name as TS.Identifier);
  return {
    count: lowering.keep(lowerExpression(lowering, length)),
    view: "values",
    site: lowering.site(node),
  };
}

function lowerAssign(
  lowering: Lowering,
  targetNode: TS.Expression,
  sources: readonly TS.Expression[],
): Expression {
  const target = lowering.keep(lowerExpression(lowering, targetNode));
  for (const source of sources.map(unwrap)) {
    if (ts.isObjectLiteralExpression(source)) storeProperties(lowering, target, source);
    else copyProperties(lowering, target, source);
  }
  return target;
}
