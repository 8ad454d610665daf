/** Small questions about syntax. */
import { Kind, ts, type TS } from "../compiler.js";

export type Access = TS.PropertyAccessExpression | TS.ElementAccessExpression;
export type FunctionExpression = TS.ArrowFunction | TS.FunctionExpression;

type Wrapper = TS.Expression & { readonly expression: TS.Expression };

/** Parentheses and whatever speaks only to the type checker. */
export function isWrapper(node: TS.Node): node is Wrapper {
  switch (node.kind) {
    case Kind.ParenthesizedExpression:
    case Kind.AsExpression:
    case Kind.NonNullExpression:
    case Kind.SatisfiesExpression:
    case Kind.TypeAssertionExpression:
    case Kind.ExpressionWithTypeArguments:
      return true;
    default:
      return false;
  }
}

export function unwrap(node: TS.Expression): TS.Expression {
  let inner = node;
  while (isWrapper(inner)) inner = inner.expression;
  return inner;
}

/** The outermost wrapper around `node`, or `node` itself. */
export function withWrappers(node: TS.Node): TS.Node {
  let outer = node;
  while (isWrapper(outer.parent)) outer = outer.parent;
  return outer;
}

export function isAccess(node: TS.Node): node is Access {
  return node.kind === Kind.PropertyAccessExpression || node.kind === Kind.ElementAccessExpression;
}

export function isFunctionExpression(node: TS.Node): node is FunctionExpression {
  return node.kind === Kind.ArrowFunction || node.kind === Kind.FunctionExpression;
}

export function isGenerator(node: TS.Node): boolean {
  return (node as Partial<TS.FunctionDeclaration>).asteriskToken !== undefined;
}

export function isAssignment(operator: TS.SyntaxKind): boolean {
  return operator >= Kind.FirstAssignment && operator <= Kind.LastAssignment;
}

export function isIncrement(node: TS.Node): node is TS.PrefixUnaryExpression | TS.PostfixUnaryExpression {
  if (!ts.isPrefixUnaryExpression(node)) return ts.isPostfixUnaryExpression(node);
  return node.operator === Kind.PlusPlusToken || node.operator === Kind.MinusMinusToken;
}

export function hasModifier(node: TS.Node, kind: TS.SyntaxKind): boolean {
  return (
    (node as TS.HasModifiers & TS.FunctionDeclaration).modifiers?.some((it) => it.kind === kind) ?? false
  );
}

export function isStatic(member: TS.Node): boolean {
  return hasModifier(member, Kind.StaticKeyword) || ts.isClassStaticBlockDeclaration(member);
}

/** Whether `node` is assigned to, on its own or as part of a pattern. */
export function isWritten(node: TS.Node): boolean {
  const outer = withWrappers(node);
  const { parent } = outer;
  if (ts.isBinaryExpression(parent)) return parent.left === outer && isAssignment(parent.operatorToken.kind);
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === outer;
  if (ts.isArrayLiteralExpression(parent) || ts.isSpreadElement(parent)) return isWritten(parent);
  if (ts.isShorthandPropertyAssignment(parent)) return parent.name === outer && isWritten(parent.parent);
  if (ts.isPropertyAssignment(parent) || ts.isSpreadAssignment(parent)) return isWritten(parent.parent);
  return isIncrement(parent);
}

/** The parameters that take arguments, which a `this` annotation does not. */
export function parametersOf(signature: TS.SignatureDeclaration): readonly TS.ParameterDeclaration[] {
  const name = signature.parameters[0]?.name;
  const annotatesThis = name && ts.isIdentifier(name) && name.text === "this";
  return annotatesThis ? signature.parameters.slice(1) : signature.parameters;
}

export function constructorOf(node: TS.ClassLikeDeclaration): TS.ConstructorDeclaration | undefined {
  return node.members.filter(ts.isConstructorDeclaration).find((member) => member.body);
}

export function baseOf(node: TS.ClassLikeDeclaration): TS.Expression | undefined {
  return node.heritageClauses?.find((clause) => clause.token === Kind.ExtendsKeyword)?.types[0]?.expression;
}

/** The identifiers that a name or a pattern declares. */
export function namesIn(name: TS.BindingName): TS.Identifier[] {
  if (ts.isIdentifier(name)) return [name];
  return name.elements.flatMap((element) => (ts.isBindingElement(element) ? namesIn(element.name) : []));
}

/** What reports call a function or a class. */
export function displayName(node: TS.Node): string {
  const { parent } = withWrappers(node);
  const assignee = ts.isBinaryExpression(parent) && isAssignment(parent.operatorToken.kind) && parent.left;
  const isNamedByParent =
    ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent) || ts.isPropertyDeclaration(parent);
  const named = (node as TS.NamedDeclaration).name || !isNamedByParent ? node : parent;
  const name = (named as TS.NamedDeclaration).name ?? assignee;
  const own = ts.isClassStaticBlockDeclaration(node) ? "<static>" : name ? name.getText() : "<anonymous>";
  return ts.isClassElement(named) ? `${displayName(named.parent)}.${own}` : own;
}
