import type { BlockId, Expression } from "../../../ir/ir.js";
import { child, type Node, operatorOf, withoutParentheses } from "../syntax/node.js";
import { not } from "./arithmetic.js";
import { lowerCall } from "./calls.js";
import type { Context } from "./context.js";
import { lowerValue } from "./expressions.js";

export function isLogical(node: Node): boolean {
  return node.type === "binary_expression" && (operatorOf(node) === "&&" || operatorOf(node) === "||");
}

export function branchOn(
  context: Context,
  condition: Expression,
  whenTrue: BlockId,
  whenFalse: BlockId,
  written?: Node,
): void {
  if (condition.kind === "number") return context.builder.jump(condition.value ? whenTrue : whenFalse);
  context.builder.end({
    kind: "branch",
    condition,
    whenTrue,
    whenFalse,
    site: written && context.site(written),
  });
}

export function lowerCondition(
  context: Context,
  condition: Node,
  whenTrue: BlockId,
  whenFalse: BlockId,
): void {
  const written = withoutParentheses(condition);
  let node = written;
  let isNegated = false;
  for (; node.type === "unary_expression" && operatorOf(node) === "!"; isNegated = !isNegated) {
    node = withoutParentheses(child(node, "argument"));
  }
  if (!isLogical(node)) {
    const value =
      node.type === "call_expression" ? lowerCall(context, node, "condition") : lowerValue(context, node);
    return branchOn(context, isNegated ? not(value) : value, whenTrue, whenFalse, written);
  }
  const [holds, fails] = isNegated ? [whenFalse, whenTrue] : [whenTrue, whenFalse];
  const second = context.builder.newBlock();
  if (operatorOf(node) === "&&") lowerCondition(context, child(node, "left"), second, fails);
  else lowerCondition(context, child(node, "left"), holds, second);
  context.builder.enter(second);
  lowerCondition(context, child(node, "right"), holds, fails);
}

/** The test of an `#if`, `#ifdef`, `#ifndef` or `#elif`. */
export function lowerDirectiveCondition(
  context: Context,
  arm: Node,
  whenTrue: BlockId,
  whenFalse: BlockId,
): void {
  const isDefinedTest = arm.type.endsWith("def");
  const test = child(arm, isDefinedTest ? "name" : "condition");
  const isNegated = isDefinedTest && /^#\s*(?:el)?ifndef/.test(arm.text);
  context.isInDirective = true;
  lowerCondition(context, test, isNegated ? whenFalse : whenTrue, isNegated ? whenTrue : whenFalse);
  context.isInDirective = false;
}
