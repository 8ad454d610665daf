/** Array and object literals: an `object`, and a store for each part. */
import { NULL, number, text, UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { ts, type TS } from "../compiler.js";
import { accessorKey } from "../program/classes.js";
import { keyOf } from "../program/evaluate.js";
import { expectedKeys, type OwnKey, ownKeysOf } from "../types/queries.js";
import { lowerExpression, lowerOperands } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { closureOf } from "./names.js";
import { lowerKey } from "./patterns.js";
import { because } from "./reasons.js";
import { memberOf } from "./references.js";
import { append, appendAll, lowerSequence, toArray } from "./sequences.js";
import { isNotNull, LENGTH, literal, object } from "./values.js";

/** A longer table of constants is not worth a cell for each. */
const MAX_CONSTANT_ELEMENTS = 16;

export function arrayOf(lowering: Lowering, values: readonly Expression[], site: Site): Expression {
  const isTable =
    values.length > MAX_CONSTANT_ELEMENTS && values.every(({ kind }) => /number|text/.test(kind));
  const array = lowering.hold(isTable ? UNKNOWN : object());
  if (!isTable) values.forEach((value, index) => lowering.store(array, number(index), value, site));
  lowering.store(array, LENGTH, number(values.length), site);
  return array;
}

export function lowerArrayLiteral(
  lowering: Lowering,
  elements: readonly TS.Expression[],
  node: TS.Node,
): Expression {
  const site = lowering.site(node);
  const spreadAt = elements.findIndex(ts.isSpreadElement);
  if (spreadAt < 0) return arrayOf(lowering, lowerOperands(lowering, elements), site);
  const array =
    spreadAt === 0
      ? toArray(lowering, lowerSequence(lowering, (elements[0] as TS.SpreadElement).expression))
      : arrayOf(lowering, lowerOperands(lowering, elements.slice(0, spreadAt)), site);
  appendElements(lowering, array, elements.slice(spreadAt || 1));
  return array;
}

/** `new Array(…)`, where one argument is a length. */
export function lowerNewArray(
  lowering: Lowering,
  nodes: readonly TS.Expression[],
  node: TS.Node,
): Expression {
  const [length] = nodes;
  if (!length || nodes.length > 1 || ts.isSpreadElement(length))
    return lowerArrayLiteral(lowering, nodes, node);
  const array = lowering.hold(object());
  lowering.store(array, LENGTH, lowerExpression(lowering, length), lowering.site(node));
  return array;
}

export function appendElements(
  lowering: Lowering,
  array: Expression,
  elements: readonly TS.Expression[],
): void {
  for (const element of elements) {
    if (ts.isSpreadElement(element)) appendAll(lowering, array, lowerSequence(lowering, element.expression));
    else append(lowering, array, lowerExpression(lowering, element), lowering.site(element));
  }
}

export function lowerObjectLiteral(lowering: Lowering, node: TS.ObjectLiteralExpression): Expression {
  const target = lowering.hold(object());
  // A cell that was never written is unknown, so an optional member that is left out has to be set.
  const keys = node.properties.map(({ name }) => name && keyOf(lowering.module, name));
  const missing = keys.includes(undefined)
    ? []
    : expectedKeys(lowering.module, node).filter((key) => !keys.includes(key));
  for (const key of missing) lowering.store(target, literal(key), NULL, lowering.site(node));
  storeProperties(lowering, target, node);
  return target;
}

export function storeProperties(
  lowering: Lowering,
  target: Expression,
  node: TS.ObjectLiteralExpression,
): void {
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      copyProperties(lowering, target, property.expression);
      continue;
    }
    const name = lowerKey(lowering, property.name);
    const accessor = ts.isAccessor(property) && (ts.isGetAccessor(property) ? "get" : "set");
    const key = accessor && name.kind === "text" ? text(accessorKey(accessor, name.value)) : name;
    const value = lowerProperty(lowering, property);
    lowering.store(target, key, value, lowering.site(property), lowering.site(property.name));
  }
}

/** As a spread or `Object.assign` does. */
export function copyProperties(lowering: Lowering, target: Expression, from: TS.Expression): void {
  const source = lowering.keep(lowerExpression(lowering, from));
  const keys = ownKeysOf(lowering.module, from);
  if (keys) copyKeys(lowering, target, source, from, keys);
  else lowering.abandon([source], because.spreadIntoObject(lowering.site(from)));
}

/** `node` has the type of `source`. */
export function copyKeys(
  lowering: Lowering,
  target: Expression,
  source: Expression,
  node: TS.Node,
  keys: readonly OwnKey[],
): void {
  forEachProperty(lowering, source, node, keys, (key, value) =>
    lowering.store(target, key, value, lowering.site(node)),
  );
}

export function forEachProperty(
  lowering: Lowering,
  source: Expression,
  node: TS.Node,
  keys: readonly OwnKey[],
  visit: (key: Expression, value: Expression) => void,
): void {
  for (const { key, isOptional } of keys) {
    const value = lowering.hold(memberOf(lowering, source, node, key, node).read());
    if (isOptional) lowering.when(isNotNull(value), () => visit(literal(key), value));
    else visit(literal(key), value);
  }
}

function lowerProperty(lowering: Lowering, property: TS.ObjectLiteralElement): Expression {
  if (ts.isPropertyAssignment(property)) return lowerExpression(lowering, property.initializer);
  if (ts.isShorthandPropertyAssignment(property)) return lowerExpression(lowering, property.name);
  return closureOf(lowering, lowering.module.functionOf(property));
}
