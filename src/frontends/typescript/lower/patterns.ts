/** Destructuring, in declarations and in assignments. */
import { number, UNKNOWN, variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { keyOf } from "../program/evaluate.js";
import { unwrap } from "../syntax/nodes.js";
import { lowerExpression } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { writeName } from "./names.js";
import { because } from "./reasons.js";
import { referenceTo } from "./references.js";
import { isNull, literal, load } from "./values.js";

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
  const source = lowering.keep(value);
  name.elements.forEach((element, index) => {
    if (!ts.isBindingElement(element)) return;
    if (element.dotDotDotToken) return bindElement(lowering, element, restOf(lowering, source, element));
    const key = ts.isArrayBindingPattern(name)
      ? number(index)
      : lowerKey(lowering, element.propertyName ?? (element.name as TS.Identifier));
    bindElement(lowering, element, load(source, key, lowering.site(element)));
  });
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
  const part = (key: Expression, element: TS.Node): Expression => load(source, key, lowering.site(element));
  if (ts.isArrayLiteralExpression(node)) {
    node.elements.forEach((element, index) => {
      if (ts.isSpreadElement(element))
        assignTo(lowering, element.expression, restOf(lowering, source, element), whole);
      else if (!ts.isOmittedExpression(element))
        assignTo(lowering, element, part(number(index), element), whole);
    });
  } else if (ts.isObjectLiteralExpression(node)) {
    for (const property of node.properties) {
      if (ts.isSpreadAssignment(property)) {
        assignTo(lowering, property.expression, restOf(lowering, source, property), whole);
        continue;
      }
      const found = part(lowerKey(lowering, property.name), property);
      if (ts.isPropertyAssignment(property)) assignTo(lowering, property.initializer, found, whole);
      else if (ts.isShorthandPropertyAssignment(property)) {
        assignTo(
          lowering,
          property.name,
          withDefault(lowering, found, property.objectAssignmentInitializer),
          whole,
        );
      }
    }
  } else {
    referenceTo(lowering, node).write(source, lowering.site(whole));
  }
}

function restOf(lowering: Lowering, source: Expression, rest: TS.Node): Expression {
  return lowering.abandon([source], because.gatheredByRest(lowering.site(rest)));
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
