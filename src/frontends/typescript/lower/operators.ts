import { number, text, UNKNOWN, variable } from "../../../ir/builder.js";
import type { BinaryOperator, Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { calculate, calculateUnary } from "../program/arithmetic.js";
import { isAssignment, isIncrement } from "../syntax/nodes.js";
import { isLogical, lowerLogical, needsRightSide } from "./branches.js";
import { isInert, lowerExpression } from "./expressions.js";
import { DISCARDED, type Lowering, type Use } from "./lowering.js";
import { assignTo, isPattern } from "./patterns.js";
import { referenceTo } from "./references.js";
import { lowerTypeTest } from "./type-tests.js";
import { binary, isNotNull, load, not, ONE, ZERO } from "./values.js";

/** How deep an IR expression may grow before a temporary takes its value. */
const MAX_CHAIN = 16;

const OPERATORS: ReadonlyMap<string | undefined, BinaryOperator> = new Map([
  ...(["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "==", "!=", "<", "<="] as const).map(
    (operator) => [operator, operator] as const,
  ),
  ["===", "=="],
  ["!==", "!="],
  [">>>", ">>"],
]);

export function lowerUnary(
  lowering: Lowering,
  node: TS.PrefixUnaryExpression | TS.PostfixUnaryExpression,
  use: Use,
): Expression {
  const { operator, operand: operandNode } = node;
  if (isIncrement(node)) return lowerIncrement(lowering, node, use);
  const isNegation = operator === Kind.ExclamationToken;
  const operand = lowerExpression(lowering, operandNode, { isCondition: isNegation && use.isCondition });
  const folded = operand.kind === "number" ? calculateUnary(operator, operand.value) : undefined;
  if (folded !== undefined) return number(folded);
  if (isNegation) return not(operand);
  if (operator === Kind.TildeToken) return { kind: "unary", operator: "~", operand };
  return operator === Kind.MinusToken ? binary("-", ZERO, operand) : operand;
}

function lowerIncrement(
  lowering: Lowering,
  node: TS.PrefixUnaryExpression | TS.PostfixUnaryExpression,
  use: Use,
): Expression {
  const reference = referenceTo(lowering, node.operand, true);
  const before = use.isDiscarded ? reference.read() : lowering.hold(reference.read());
  const after = binary(node.operator === Kind.PlusPlusToken ? "+" : "-", before, ONE);
  reference.write(after, lowering.site(node));
  return ts.isPrefixUnaryExpression(node) ? after : before;
}

export function lowerBinary(lowering: Lowering, node: TS.BinaryExpression, use: Use): Expression {
  const operator = node.operatorToken.kind;
  if (isAssignment(operator)) return lowerAssignment(lowering, node, use);
  if (isLogical(operator)) return lowerLogical(lowering, node, use);
  return lowerTypeTest(lowering, node) ?? lowerChain(lowering, node, use);
}

/** Goes along `a + b + c + …` in a loop, since generated code has chains of any length. */
function lowerChain(lowering: Lowering, node: TS.BinaryExpression, use: Use): Expression {
  const links = [node];
  let first = node.left;
  for (; ts.isBinaryExpression(first) && continuesChain(first); first = first.left) links.push(first);
  links.reverse();
  const useBefore = (link: TS.BinaryExpression | undefined): Use => {
    if (!link) return operatorIs(node, Kind.CommaToken) ? use : {};
    return operatorIs(link, Kind.CommaToken) ? DISCARDED : {};
  };
  let value = lowerExpression(lowering, first, useBefore(links[0]));
  links.forEach((link, index) => {
    if (operatorIs(link, Kind.CommaToken)) {
      value = lowerExpression(lowering, link.right, useBefore(links[index + 1]));
      return;
    }
    const mustKeep = !isInert(link.right) || index % MAX_CHAIN === MAX_CHAIN - 1;
    const left = mustKeep ? lowering.keep(value) : value;
    value =
      comparedWithTrue(link, left) ??
      operate(lowering, link, link.operatorToken.kind, left, lowerExpression(lowering, link.right));
  });
  return value;
}

/** A flag has no true value but `true`, so `flag === true` must agree with `if (flag)`. */
function comparedWithTrue(node: TS.BinaryExpression, left: Expression): Expression | undefined {
  const operator = node.right.kind === Kind.TrueKeyword && OPERATORS.get(node.operatorToken.getText());
  if (operator === "==") return not(not(left));
  return operator === "!=" ? not(left) : undefined;
}

function continuesChain({ operatorToken: { kind }, left }: TS.BinaryExpression): boolean {
  return (
    !isAssignment(kind) && !isLogical(kind) && kind !== Kind.InstanceOfKeyword && !ts.isTypeOfExpression(left)
  );
}

function operatorIs(node: TS.BinaryExpression, operator: TS.SyntaxKind): boolean {
  return node.operatorToken.kind === operator;
}

function operate(
  lowering: Lowering,
  node: TS.Node,
  operator: TS.SyntaxKind,
  left: Expression,
  right: Expression,
): Expression {
  if (left.kind === "number" && right.kind === "number") {
    const folded = calculate(operator, left.value, right.value);
    if (folded !== undefined) return number(folded);
  }
  if (operator === Kind.GreaterThanToken) return binary("<", right, left);
  if (operator === Kind.GreaterThanEqualsToken) return binary("<=", right, left);
  if (operator === Kind.InKeyword) return isNotNull(load(right, left, lowering.site(node)));
  if (operator === Kind.PlusToken && (left.kind === "text" || right.kind === "text")) {
    return left.kind === "text" && right.kind === "text" ? text(left.value + right.value) : UNKNOWN;
  }
  const known = OPERATORS.get(ts.tokenToString(operator));
  return known ? binary(known, left, right) : UNKNOWN;
}

function lowerAssignment(lowering: Lowering, node: TS.BinaryExpression, use: Use): Expression {
  const { left, right } = node;
  const keepIfUsed = (value: Expression): Expression => (use.isDiscarded ? value : lowering.keep(value));
  if (isPattern(left)) {
    const value = lowering.keep(lowerExpression(lowering, right));
    assignTo(lowering, left, value, node);
    return value;
  }
  const operator = operatorOfCompound(node.operatorToken.kind);
  const reference = referenceTo(lowering, left, operator !== undefined || !isInert(right));
  const write = (value: Expression): Expression => {
    const kept = keepIfUsed(value);
    reference.write(kept, lowering.site(node));
    return kept;
  };
  if (operator === undefined) return write(lowerExpression(lowering, right));
  if (!isLogical(operator)) {
    const before = isInert(right) ? reference.read() : lowering.keep(reference.read());
    return write(operate(lowering, node, operator, before, lowerExpression(lowering, right)));
  }
  const result = lowering.newVariable();
  lowering.assign(result, reference.read());
  lowering.when(needsRightSide(operator, variable(result)), () => {
    lowering.set(result, lowerExpression(lowering, right, { into: result }));
    write(variable(result));
  });
  return variable(result);
}

/** The `+` of `+=`. Undefined for `=`. */
function operatorOfCompound(assignment: TS.SyntaxKind): TS.SyntaxKind | undefined {
  if (assignment === Kind.EqualsToken) return undefined;
  const spelling = ts.tokenToString(assignment)?.slice(0, -1);
  for (let kind = Kind.FirstBinaryOperator; kind < Kind.FirstAssignment; kind++) {
    if (ts.tokenToString(kind) === spelling) return kind;
  }
  return undefined;
}
