/** Whether the declared type of a subject leaves no value for which there is no arm. */
import { Kind, ts, type TS } from "../compiler.js";
import { meaningOf } from "../program/evaluate.js";
import type { Module } from "../program/module.js";
import { choicesOf } from "./queries.js";

function covers(module: Module, subject: TS.Expression, values: readonly TS.Expression[]): boolean {
  const choices = choicesOf(module, subject);
  const meanings = choices ? values.map((value) => meaningOf(module, value)) : [];
  const covered = new Set(
    meanings.map((meaning) => (meaning?.kind === "constant" ? meaning.value : undefined)),
  );
  return choices?.every((choice) => covered.has(choice)) ?? false;
}

/** `value satisfies never`, `assertNever(value)` and the like, which compile only where no path leads. */
function assertsNever(module: Module, node: TS.Node): boolean {
  const callee = ts.isCallExpression(node) ? meaningOf(module, node.expression) : undefined;
  const parameter = callee?.kind === "function" ? callee.signature?.parameters[0] : undefined;
  const declared =
    parameter ?? (ts.isSatisfiesExpression(node) || ts.isVariableDeclaration(node) ? node : undefined);
  return (
    declared?.type?.kind === Kind.NeverKeyword || !!node.forEachChild((child) => assertsNever(module, child))
  );
}

/** An ordinary `default` is there because its author does not trust the type. */
export function isExhaustiveSwitch(module: Module, { expression, caseBlock }: TS.SwitchStatement): boolean {
  const fallback = caseBlock.clauses.find(ts.isDefaultClause);
  if (fallback) return assertsNever(module, fallback);
  const values = caseBlock.clauses.filter(ts.isCaseClause).map((clause) => clause.expression);
  return covers(module, expression, values);
}

/** `if (kind === A) … else if (kind === B) …`, with no `else`. */
export function isExhaustiveChain(module: Module, first: TS.IfStatement): boolean {
  const tests: TS.BinaryExpression[] = [];
  for (
    let link: TS.Statement | undefined = first;
    link && ts.isIfStatement(link);
    link = link.elseStatement
  ) {
    const test = link.expression;
    if (!ts.isBinaryExpression(test) || test.operatorToken.kind !== Kind.EqualsEqualsEqualsToken)
      return false;
    tests.push(test);
  }
  const subject = tests.length > 1 ? tests[0]?.left : undefined;
  if (!subject || tests.some(({ left }) => left.getText() !== subject.getText())) return false;
  return covers(
    module,
    subject,
    tests.map(({ right }) => right),
  );
}
