/** Turns a declaration and its unmaps into a `using` declaration. */
import type { Layout } from "../../../ir/rewriting/layout.js";
import { replacement } from "../../../ir/rewriting/syntax.js";
import type { Edit } from "../../../ir/source.js";
import { type TS, ts } from "../compiler.js";
import { withWrappers } from "../syntax/nodes.js";
import { isJump, isSuspension, siblingsOf, statementAround, valueOf } from "./statements.js";
import { type Tree, has, spanOf } from "./tree.js";

export function declareWithUsing(
  map: TS.CallExpression,
  unmaps: readonly TS.CallExpression[],
  tree: Tree,
  layout: Layout,
): Edit[] | undefined {
  const statement = statementAround(map)?.node;
  const declaration = valueOf(map).parent;
  if (!statement || !ts.isVariableStatement(statement) || statement.modifiers || !tree.isTypeScript)
    return undefined;
  if (!ts.isVariableDeclaration(declaration) || !ts.isIdentifier(declaration.name)) return undefined;
  const keyword = /^(?:const|let)\b/.exec(statement.getText())?.[0];
  const scope = statement.parent;
  if (!keyword || !(ts.isBlock(scope) || ts.isSourceFile(scope))) return undefined;
  if (!tree.uses(declaration.name.text, declaration).every(isBorrowed)) return undefined;

  const removed = unmaps
    .filter((unmap) => unmap.end <= scope.end)
    .map((unmap) => statementAround(unmap)?.node);
  if (!removed.every((unmap): unmap is TS.Statement => unmap !== undefined && endsScope(unmap, scope)))
    return undefined;
  const start = statement.getStart();
  return [
    replacement({ start, end: start + keyword.length }, "using"),
    ...layout.remove(removed.map(spanOf)),
  ];
}

/** The address goes only into calls, so no variable has it once the scope ends. */
function isBorrowed(use: TS.Node): boolean {
  const value = withWrappers(use);
  const { parent } = value;
  if (ts.isCallExpression(parent)) return parent.expression !== value;
  if (!ts.isPropertyAccessExpression(parent)) return false;
  return parent.name.text !== "add" || isBorrowed(parent.parent);
}

/** Whether nothing that could notice the mapping runs between `statement` and the end of `scope`. */
function endsScope(statement: TS.Node, scope: TS.Node): boolean {
  const { parent } = statement;
  const siblings = ts.isBlock(parent) || parent === scope ? siblingsOf(statement) : undefined;
  // Taking out the only statement would leave an empty block.
  if (!siblings || siblings.length === 1) return false;
  const rest = siblings.filter((sibling) => sibling.pos >= statement.end);
  if (rest.some((sibling) => has(sibling, (node) => ts.isCallExpression(node) || isSuspension(node))))
    return false;
  if (parent === scope) return true;
  const last = rest.at(-1);
  const isCaught = ts.findAncestor(parent, (node) => (node === scope ? "quit" : ts.isTryStatement(node)));
  return last !== undefined && isJump(last) && !ts.isBreakOrContinueStatement(last) && !isCaught;
}
