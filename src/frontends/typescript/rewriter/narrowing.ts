import { Kind, type TS, ts } from "../compiler.js";
import { unwrap } from "../syntax/nodes.js";
import { isAssignment, siblingsOf } from "./statements.js";

/**
 * Whether the compiler is sure to see that a variable holds an address at `use`. The analysis follows
 * conditions that the compiler does not, so elsewhere the variable needs a `!`.
 */
export function isSurelySet(name: string, declaration: TS.Node, use: TS.Node): boolean {
  if (ts.isVariableDeclaration(declaration) && isSetValue(declaration.initializer)) {
    if (!declaration.type || !ts.isUnionTypeNode(declaration.type)) return true;
  }
  for (let node = use; !ts.isFunctionLike(node) && !ts.isSourceFile(node); node = node.parent) {
    const { parent } = node;
    if (ts.isIfStatement(parent) && parent.thenStatement === node && testsFor(name, parent.expression))
      return true;
    const earlier = siblingsOf(node)?.filter((statement) => statement.end <= node.pos) ?? [];
    if (earlier.some((statement) => sets(name, statement))) return true;
  }
  return false;
}

/** Whether a variable that holds an address is declared or cast as something else, such as a part of one. */
export function mayHaveOtherType(declaration: TS.Node): boolean {
  if (!ts.isVariableDeclaration(declaration) && !ts.isParameter(declaration)) return false;
  const { initializer } = declaration;
  const type =
    declaration.type ?? (initializer && ts.isAssertionExpression(initializer) ? initializer.type : undefined);
  const parts = type && ts.isUnionTypeNode(type) ? type.types : type ? [type] : [];
  return parts.some((part) => !/^(?:(?:\w+\.)?Address|null|undefined|any)$/.test(part.getText()));
}

function isSetValue(value: TS.Expression | undefined): boolean {
  const inner = value && unwrap(value);
  if (inner && ts.isAwaitExpression(inner)) return isSetValue(inner.expression);
  return inner !== undefined && ts.isCallExpression(inner) && !ts.isOptionalChain(inner);
}

function testsFor(name: string, condition: TS.Expression): boolean {
  const tests = condition.getText().replace(/\s/g, "").split("&&");
  const forms = ["", "!=null", "!==null", "!==undefined"].map((suffix) => name + suffix);
  return !condition.getText().includes("||") && tests.some((test) => forms.includes(test));
}

function sets(name: string, statement: TS.Statement): boolean {
  if (!ts.isExpressionStatement(statement) || !isAssignment(statement.expression)) return false;
  const { left, operatorToken, right } = statement.expression;
  return operatorToken.kind === Kind.EqualsToken && left.getText() === name && isSetValue(right);
}
