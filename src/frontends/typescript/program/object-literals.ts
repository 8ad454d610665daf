/** Module-level object literals, which programs use as tables of functions and constants. */
import { ts, type TS } from "../compiler.js";
import { isWrapper } from "../syntax/nodes.js";
import { isFixed, keyOf, meaningOf, memberOf } from "./evaluate.js";
import { externalName } from "./externals.js";
import type { GlobalVariable, Meaning } from "./meaning.js";
import type { Module } from "./module.js";

/** A function in such a table is taken to stay there. Data is, only if the literal is frozen. */
export function memberOfLiteral(owner: GlobalVariable, name: string): Meaning | undefined {
  const { module, node } = owner;
  if (owner.isReassigned) return undefined;
  const isDeclaration = ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node);

  let value = isDeclaration ? node.initializer : node;
  let isFrozen = false;
  while (value && !ts.isObjectLiteralExpression(value)) {
    const isFreeze =
      ts.isCallExpression(value) && externalName(meaningOf(module, value.expression)) === "Object.freeze";
    isFrozen ||= isFreeze || (ts.isAsExpression(value) && ts.isConstTypeReference(value.type));
    value = isFreeze
      ? (value as TS.CallExpression).arguments[0]
      : isWrapper(value)
        ? value.expression
        : undefined;
  }
  const meaning = value && propertyOf(module, value, name);

  return isFixed(meaning) && (isFrozen || meaning.kind !== "constant") ? meaning : undefined;
}

export function propertyOf(
  module: Module,
  literal: TS.ObjectLiteralExpression,
  name: string,
): Meaning | undefined {
  let guess: Meaning | undefined;
  for (const property of literal.properties.toReversed()) {
    if (ts.isSpreadAssignment(property)) {
      const spread = meaningOf(module, property.expression);
      const member = spread && memberOf(module.program, spread, name);
      if (member && member.kind !== "external") return member;
      guess ??= member;
    } else if (String(keyOf(module, property.name)) === name) {
      if (ts.isShorthandPropertyAssignment(property)) return meaningOf(module, property.name);
      return meaningOf(module, ts.isPropertyAssignment(property) ? property.initializer : property);
    }
  }
  return guess;
}
