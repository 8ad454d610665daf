/** What the place of an object literal says about the members that will be looked for in it. */
import { ts, type TS } from "../compiler.js";
import { parametersOf, withWrappers } from "../syntax/nodes.js";
import { shapeOfType } from "./annotations.js";
import { keyOf, meaningOf } from "./evaluate.js";
import type { Located } from "./meaning.js";
import type { Module } from "./module.js";
import { keysIn, type Shape, signatureOf } from "./shapes.js";

type Expectation = Located<TS.Node & { readonly name?: TS.Node; readonly type?: TS.TypeNode }>;

/** The keys of the type or pattern that a literal is given to. */
export function expectedKeys(module: Module, literal: TS.ObjectLiteralExpression): (string | number)[] {
  const expectation = expectationOf(module, literal);
  if (!expectation) return [];
  const { name, type } = expectation.node;
  const keys =
    name && ts.isObjectBindingPattern(name)
      ? name.elements.map((it) => keyOf(expectation.module, it.propertyName ?? (it.name as TS.Identifier)))
      : keysOfAny(type && shapeOfType(expectation.module, type));
  return keys?.filter((key) => key !== undefined) ?? [];
}

function keysOfAny(shape: Shape | undefined): ReturnType<typeof keysIn> {
  return shape?.kind === "union" ? shape.options.flatMap((option) => keysIn(option) ?? []) : keysIn(shape);
}

function expectationOf(module: Module, literal: TS.Expression): Expectation | undefined {
  if (ts.isAssertionExpression(literal.parent)) return { module, node: literal.parent };
  const outer = withWrappers(literal);
  const { parent } = outer;
  if (ts.isConditionalExpression(parent)) return expectationOf(module, parent);
  if (ts.isVariableDeclaration(parent) || ts.isParameter(parent) || ts.isPropertyDeclaration(parent)) {
    return { module, node: parent };
  }
  if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) {
    const node = ts.findAncestor(parent, ts.isFunctionLike);
    return node && { module, node };
  }
  if (!ts.isCallExpression(parent) && !ts.isNewExpression(parent)) return undefined;
  const created = meaningOf(module, parent.expression);
  const signature = created?.kind === "class" ? created.signature : signatureOf(module, parent.expression);
  const node =
    signature && parametersOf(signature.node)[parent.arguments?.indexOf(outer as TS.Expression) ?? -1];
  return node && { module: signature.module, node };
}
