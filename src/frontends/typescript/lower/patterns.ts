/** Destructuring, in declarations and in assignments. */
import { number, UNKNOWN, variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { keyOf } from "../program/evaluate.js";
import { unwrap } from "../syntax/nodes.js";
import { iterationOf, ownKeysOf } from "../types/queries.js";
import { lowerExpression } from "./expressions.js";
import { copyKeys } from "./literals.js";
import type { Lowering } from "./lowering.js";
import { writeName } from "./names.js";
import { because } from "./reasons.js";
import { memberOf, referenceTo } from "./references.js";
import { elementsFrom } from "./sequences.js";
import { isNull, literal, load, object } from "./values.js";

type Element = TS.VariableDeclaration | TS.ParameterDeclaration | TS.BindingElement;

export function lowerKey(lowering: Lowering, name: TS.PropertyName): Expression {
  const key = keyOf(lowering.module, name);
  if (key !== undefined) return literal(key);
  return ts.isComputedPropertyName(name)
    ? lowering.keep(lowerExpression(lowering, name.expression))
    : UNKNOWN;
}

/** Binds a parameter or a part of a pattern, whose initialiser is a default. */
export function bindElement(lowering: Lowering, node: Element, value: Expression): void {
  bindName(lowering, node.name, withDefault(lowering, value, node.initializer), node);
}

export function bindName(lowering: Lowering, name: TS.BindingName, value: Expression, whole: TS.Node): void {
  if (ts.isIdentifier(name)) return writeName(lowering, name, value, lowering.site(whole));
  const parts = partsOf(lowering, name, lowering.keep(value));
  name.elements.forEach((element, index) => {
    if (!ts.isBindingElement(element)) return;
    const key = ts.isArrayBindingPattern(name)
      ? index
      : (element.propertyName ?? (element.name as TS.Identifier));
    bindElement(
      lowering,
      element,
      element.dotDotDotToken ? parts.rest(index, element) : parts.at(key, element),
    );
  });
}

interface Parts {
  at(key: number | TS.PropertyName, element: TS.Node): Expression;
  /** What the elements before `index` have not taken. */
  rest(index: number, element: TS.Node): Expression;
}

/** Takes `source` apart for a pattern. `typed` has its type, where the pattern does not. */
function partsOf(lowering: Lowering, pattern: TS.Node, source: Expression, typed = pattern): Parts {
  const { module } = lowering;
  const isArray = ts.isArrayBindingPattern(pattern) || ts.isArrayLiteralExpression(pattern);
  if (isArray && /map|iterator/.test(iterationOf(module, typed))) {
    const unknown = lowering.abandon([source], because.iterated(lowering.site(pattern)));
    return { at: () => unknown, rest: () => unknown };
  }
  const taken = new Set<string | number | undefined>();
  return {
    at(key, element) {
      if (typeof key === "number") return load(source, number(key), lowering.site(element));
      const name = keyOf(module, key);
      taken.add(name);
      if (name === undefined) return load(source, lowerKey(lowering, key), lowering.site(element));
      return memberOf(lowering, source, typed, name, element).read();
    },
    rest(index, element) {
      const site = lowering.site(element);
      if (isArray)
        return index > 0
          ? elementsFrom(lowering, source, index, site)
          : lowering.callMethod(source, "slice", [], site);
      const isTyped = !ts.isObjectLiteralExpression(typed) && !taken.has(undefined);
      const keys = isTyped ? ownKeysOf(module, typed)?.filter(({ key }) => !taken.has(key)) : undefined;
      if (!keys) return lowering.abandon([source], because.gatheredByRest(site));
      const rest = lowering.hold(object());
      copyKeys(lowering, rest, source, typed, keys);
      return rest;
    },
  };
}

export function isPattern(target: TS.Expression): boolean {
  return ts.isArrayLiteralExpression(target) || ts.isObjectLiteralExpression(target);
}

export function assignTo(lowering: Lowering, target: TS.Expression, value: Expression, whole: TS.Node): void {
  const node = unwrap(target);
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === Kind.EqualsToken) {
    return assignTo(lowering, node.left, withDefault(lowering, value, node.right), whole);
  }
  const source = ts.isIdentifier(node) ? value : lowering.keep(value);
  if (!isPattern(node)) return referenceTo(lowering, node).write(source, lowering.site(whole));
  const parts = partsOf(
    lowering,
    node,
    source,
    ts.isBinaryExpression(whole) && whole.left === target ? whole.right : node,
  );
  if (ts.isArrayLiteralExpression(node)) {
    node.elements.forEach((element, index) => {
      if (ts.isSpreadElement(element))
        assignTo(lowering, element.expression, parts.rest(index, element), whole);
      else if (!ts.isOmittedExpression(element)) assignTo(lowering, element, parts.at(index, element), whole);
    });
    return;
  }
  (node as TS.ObjectLiteralExpression).properties.forEach((property, index) => {
    if (ts.isSpreadAssignment(property))
      return assignTo(lowering, property.expression, parts.rest(index, property), whole);
    const found = parts.at(property.name, property);
    if (ts.isPropertyAssignment(property)) assignTo(lowering, property.initializer, found, whole);
    else if (ts.isShorthandPropertyAssignment(property)) {
      assignTo(
        lowering,
        property.name,
        withDefault(lowering, found, property.objectAssignmentInitializer),
        whole,
      );
    }
  });
}

function withDefault(lowering: Lowering, value: Expression, fallback: TS.Expression | undefined): Expression {
  if (!fallback) return value;
  const into = lowering.newVariable();
  lowering.assign(into, value);
  lowering.when(isNull(variable(into)), () =>
    lowering.set(into, lowerExpression(lowering, fallback, { into })),
  );
  return variable(into);
}
