/** Finds the statements around calls, and says how control passes through them. */
import type { CallStatement, Statement } from "../../../ir/rewriting/syntax.js";
import { Kind, type TS, ts } from "../compiler.js";
import { withWrappers } from "../syntax/nodes.js";
import { has, spanOf } from "./tree.js";

export function isAssignment(node: TS.Node): node is TS.BinaryExpression {
  if (!ts.isBinaryExpression(node)) return false;
  return node.operatorToken.kind >= Kind.FirstAssignment && node.operatorToken.kind <= Kind.LastAssignment;
}

export function isSuspension(node: TS.Node): boolean {
  const isAsyncLoop = ts.isForOfStatement(node) && node.awaitModifier !== undefined;
  return ts.isAwaitExpression(node) || ts.isYieldExpression(node) || isAsyncLoop;
}

export function isJump(node: TS.Node): boolean {
  return ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isBreakOrContinueStatement(node);
}

/** The statements that `statement` is one of. Undefined for a body without braces. */
export function siblingsOf({ parent }: TS.Node): readonly TS.Statement[] | undefined {
  const isList = ts.isBlock(parent) || ts.isSourceFile(parent) || ts.isModuleBlock(parent);
  return isList || ts.isCaseClause(parent) || ts.isDefaultClause(parent) ? parent.statements : undefined;
}

export function describe(statement: TS.Node): Statement {
  const head = siblingsOf(statement) ? undefined : { start: statement.parent.getStart(), end: statement.pos };
  return { ...spanOf(statement), head };
}

/** `call` with the `await`, casts and parentheses around it. */
export function valueOf(call: TS.Node): TS.Node {
  const value = withWrappers(call);
  return ts.isAwaitExpression(value.parent) ? withWrappers(value.parent) : value;
}

export function statementAround(
  call: TS.CallExpression,
): (CallStatement & { readonly node: TS.Statement }) | undefined {
  if (has(call, isSuspension)) return undefined;
  let value = valueOf(call);
  const stored = value;
  while (
    ts.isPropertyAccessExpression(value.parent) &&
    value.parent.name.text === "add" &&
    ts.isCallExpression(value.parent.parent)
  ) {
    value = withWrappers(value.parent.parent);
  }
  const { parent } = value;
  const found = (node: TS.Node, holder?: TS.Node): ReturnType<typeof statementAround> =>
    ts.isExpressionStatement(node) ||
    (ts.isVariableStatement(node) && node.declarationList.declarations.length === 1)
      ? { ...describe(node), node, holder: holder?.getText(), computes: value !== stored }
      : undefined;
  if (ts.isVariableDeclaration(parent)) return found(parent.parent.parent, parent.name);
  const isStore =
    isAssignment(parent) && parent.operatorToken.kind === Kind.EqualsToken && parent.right === value;
  return isStore ? found(parent.parent, parent.left) : found(parent);
}

/** `statement`, or the `if` without `else` whose whole body it is. */
export function withGuard(statement: TS.Node): TS.Node {
  const body =
    ts.isBlock(statement.parent) && statement.parent.statements.length === 1 ? statement.parent : statement;
  return ts.isIfStatement(body.parent) && !body.parent.elseStatement ? body.parent : statement;
}
