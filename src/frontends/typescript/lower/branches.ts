/** `if`, `switch` and the operators that choose. */
import { variable } from "../../../ir/builder.js";
import type { BlockId, Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { unwrap } from "../syntax/nodes.js";
import { isExhaustiveChain, isExhaustiveSwitch } from "../types/exhaustive.js";
import { withTarget } from "./exits.js";
import { lowerExpression } from "./expressions.js";
import type { Lowering, Use } from "./lowering.js";
import { enterScope } from "./names.js";
import { lowerStatement, lowerStatements } from "./statements.js";
import { binary, isNull, not } from "./values.js";

export function isLogical(operator: TS.SyntaxKind): boolean {
  return isAndOr(operator) || operator === Kind.QuestionQuestionToken;
}

function isAndOr(operator: TS.SyntaxKind): boolean {
  return operator === Kind.AmpersandAmpersandToken || operator === Kind.BarBarToken;
}

/** `a`, `b` and `c` of `a && b && c`. */
function operandsOf(node: TS.BinaryExpression): TS.Expression[] {
  const operands: TS.Expression[] = [];
  let left: TS.Expression = node;
  for (
    ;
    ts.isBinaryExpression(left) && left.operatorToken.kind === node.operatorToken.kind;
    left = left.left
  ) {
    operands.push(left.right);
  }
  return [left, ...operands.reverse()];
}

export function lowerCondition(
  lowering: Lowering,
  condition: TS.Expression,
  whenTrue: BlockId,
  whenFalse: BlockId,
): void {
  const node = unwrap(condition);
  const negated = ts.isPrefixUnaryExpression(node) && node.operator === Kind.ExclamationToken;
  const inner = negated ? unwrap(node.operand) : node;
  if (!ts.isBinaryExpression(inner) || !isAndOr(inner.operatorToken.kind)) {
    const value = lowerExpression(lowering, node, { isCondition: true });
    if (value.kind === "number") return lowering.jump(value.value ? whenTrue : whenFalse);
    return lowering.branch(value, whenTrue, whenFalse, lowering.site(node));
  }
  if (negated) return lowerCondition(lowering, inner, whenFalse, whenTrue);
  const isAnd = inner.operatorToken.kind === Kind.AmpersandAmpersandToken;
  for (const operand of operandsOf(inner).slice(0, -1)) {
    const next = lowering.newBlock();
    lowerCondition(lowering, operand, isAnd ? next : whenTrue, isAnd ? whenFalse : next);
    lowering.enter(next);
  }
  lowerCondition(lowering, inner.right, whenTrue, whenFalse);
}

/** Emits the test and the arm for when it holds, and goes on where it does not. */
function lowerArm(lowering: Lowering, condition: TS.Expression, done: BlockId, lowerBody: () => void): void {
  const [body, otherwise] = [lowering.newBlock(), lowering.newBlock()];
  lowerCondition(lowering, condition, body, otherwise);
  lowering.enter(body);
  lowerBody();
  lowering.jump(done);
  lowering.enter(otherwise);
}

export function lowerIf(lowering: Lowering, node: TS.IfStatement): void {
  const done = lowering.newBlock();
  let rest: TS.Statement | undefined = node;
  for (; rest && ts.isIfStatement(rest); rest = rest.elseStatement) {
    const { expression, thenStatement } = rest;
    lowerArm(lowering, expression, done, () => lowerStatement(lowering, thenStatement));
  }
  if (rest) lowerStatement(lowering, rest);
  else if (isExhaustiveChain(lowering.module, node)) lowering.end({ kind: "stop" });
  lowering.enter(done);
}

export function lowerConditional(lowering: Lowering, node: TS.ConditionalExpression, use: Use): Expression {
  const into = use.into ?? lowering.newVariable();
  const lowerValue = (arm: TS.Expression): void => {
    const value = lowerExpression(lowering, arm, { ...use, into });
    if (!use.isDiscarded) lowering.set(into, value);
  };
  const done = lowering.newBlock();
  lowerArm(lowering, node.condition, done, () => lowerValue(node.whenTrue));
  lowerValue(node.whenFalse);
  lowering.enter(done);
  return variable(into);
}

/** The test under which a logical operator goes on to its right side. */
export function needsRightSide(operator: TS.SyntaxKind, left: Expression): Expression {
  if (operator === Kind.QuestionQuestionToken) return isNull(left);
  return operator === Kind.BarBarToken ? not(left) : left;
}

export function lowerLogical(lowering: Lowering, node: TS.BinaryExpression, use: Use): Expression {
  const operator = node.operatorToken.kind;
  const into = use.into ?? lowering.newVariable();
  const done = lowering.newBlock();
  const isCondition = isAndOr(operator) && (use.isCondition ?? use.isDiscarded);
  for (const operand of operandsOf(node).slice(0, -1)) {
    const next = lowering.newBlock();
    lowering.set(into, lowerExpression(lowering, operand, { into, isCondition }));
    const site = lowering.site(operand);
    if (operator === Kind.BarBarToken) lowering.branch(variable(into), done, next, site);
    else
      lowering.branch(
        needsRightSide(operator, variable(into)),
        next,
        done,
        isAndOr(operator) ? site : undefined,
      );
    lowering.enter(next);
  }
  lowering.set(into, lowerExpression(lowering, node.right, { ...use, into }));
  lowering.enter(done);
  return variable(into);
}

export function lowerSwitch(lowering: Lowering, node: TS.SwitchStatement): void {
  const subject = lowering.keep(lowerExpression(lowering, node.expression));
  const done = lowering.newBlock();
  const arms = node.caseBlock.clauses.map((clause) => ({ clause, block: lowering.newBlock() }));
  enterScope(lowering, node.caseBlock);
  for (const { clause, block } of arms) {
    if (!ts.isCaseClause(clause)) continue;
    const next = lowering.newBlock();
    if (node.expression.kind === Kind.TrueKeyword) lowerCondition(lowering, clause.expression, block, next);
    else {
      const site = { ...lowering.site(clause), end: clause.expression.end };
      lowering.branch(binary("==", subject, lowerExpression(lowering, clause.expression)), block, next, site);
    }
    lowering.enter(next);
  }
  const fallback = arms.find(({ clause }) => ts.isDefaultClause(clause));
  if (isExhaustiveSwitch(lowering.module, node)) lowering.end({ kind: "stop" });
  else lowering.jump(fallback?.block ?? done);

  withTarget(lowering, { kind: "switch", labels: [], done }, () => {
    for (const { clause, block } of arms) {
      lowering.enter(block);
      lowerStatements(lowering, clause.statements);
    }
  });
  lowering.enter(done);
}
