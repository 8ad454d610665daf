import { number, UNKNOWN, variable } from "../../../ir/builder.js";
import type { BlockId, Expression } from "../../../ir/ir.js";
import { child, contents, type Node, optionalChild, UnsupportedCode } from "../syntax/node.js";
import { binary } from "./arithmetic.js";
import { branchOn, lowerCondition, lowerDirectiveCondition } from "./conditions.js";
import type { Context } from "./context.js";
import { lowerDeclaration } from "./declarations.js";
import { lowerConverted, lowerEffect, lowerValue } from "./expressions.js";
import { lowerLoop, lowerLoopMacro } from "./loops.js";

function lowerAll(context: Context, statements: readonly Node[]): void {
  for (const statement of statements) lowerStatement(context, statement);
}

/** `if` and `#if`. By a loop, since a chain of alternatives can be thousands long. */
function lowerAlternatives(context: Context, first: Node): void {
  const { builder } = context;
  const isDirective = first.type !== "if_statement";
  const after = builder.newBlock();
  const outerTest = context.armTest;
  // An arm of an `#if` is no scope, so the cleanups that it registers have to know whether it was taken.
  const taken = isDirective && context.hasCleanups ? builder.newVariable({ isSelector: true }) : undefined;
  const lowerArm = (arm: Node, statements: readonly Node[]): void => {
    if (taken !== undefined) {
      builder.assign(taken, number(arm.start));
      const test = binary("==", variable(taken), number(arm.start));
      context.armTest = outerTest ? binary("&", outerTest, test) : test;
    }
    lowerAll(context, statements);
    context.armTest = outerTest;
  };
  if (taken !== undefined) builder.assign(taken, number(-1));
  let node: Node | undefined = first;
  while (node && (isDirective ? node.type !== "preproc_else" : node.type === "if_statement")) {
    const [whenTrue, whenFalse] = [builder.newBlock(), builder.newBlock()];
    if (isDirective) lowerDirectiveCondition(context, node, whenTrue, whenFalse);
    else lowerCondition(context, child(node, "condition"), whenTrue, whenFalse);
    builder.enter(whenTrue);
    lowerArm(node, isDirective ? contents(node) : [child(node, "consequence")]);
    builder.jump(after);
    builder.enter(whenFalse);
    const alternative = optionalChild(node, "alternative");
    node = isDirective ? alternative : alternative?.children[0];
  }
  if (node) lowerArm(node, isDirective ? contents(node) : [node]);
  builder.enter(after);
}

function casesIn(body: Node): Node[] {
  const found: Node[] = [];
  const pending = [body];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.type === "case_statement") found.push(node);
    if (node.type !== "switch_statement") for (const inner of node.children.toReversed()) pending.push(inner);
  }
  return found;
}

function lowerCaseTest(context: Context, subject: Expression, label: Node, matches: BlockId): void {
  const { builder } = context;
  const otherwise = builder.newBlock();
  const [low, , high] = label.text.includes("...") ? label.children : [];
  if (low && high) {
    const aboveLow = builder.newBlock();
    branchOn(context, binary("<=", lowerValue(context, low), subject), aboveLow, otherwise);
    builder.enter(aboveLow);
    branchOn(context, binary("<=", subject, lowerValue(context, high)), matches, otherwise);
  } else branchOn(context, binary("==", subject, lowerValue(context, label)), matches, otherwise);
  builder.enter(otherwise);
}

function lowerSwitch(context: Context, node: Node): void {
  const { builder } = context;
  const body = child(node, "body");
  const subject = builder.hold(lowerValue(context, child(node, "condition")));
  const after = builder.newBlock();
  const cases = new Map(casesIn(body).map((label) => [label, builder.newBlock()]));
  let fallback = after;
  for (const [label, block] of cases) {
    const value = optionalChild(label, "value");
    if (value) lowerCaseTest(context, subject, value, block);
    else fallback = block;
  }
  builder.jump(fallback);
  context.withJumps({ onBreak: context.target(after), cases }, () => lowerStatement(context, body));
  builder.enter(after);
}

function targetOrRefuse<Target>(target: Target | undefined, node: Node): Target {
  if (target !== undefined) return target;
  throw new UnsupportedCode(
    `it has a \`${/\w+/.exec(node.text)?.[0] ?? ""}\` outside any loop or \`switch\``,
  );
}

function lowerReturn(context: Context, node: Node): void {
  const [operand] = node.children;
  const value = operand && lowerConverted(context, operand, context.returnType);
  context.returnWith(value, context.site(node));
}

export function lowerStatement(context: Context, node: Node): void {
  const { builder, jumps } = context;
  switch (node.type) {
    case "compound_statement":
      return context.inScope(() => lowerAll(context, node.children));
    case "sequence":
      return lowerAll(context, node.children);
    case "expression_statement": {
      const [expression] = node.children;
      if (expression?.type === "sequence") return lowerStatement(context, expression);
      // A name alone is `fallthrough`, or another attribute.
      return expression && expression.type !== "identifier" ? lowerEffect(context, expression) : undefined;
    }
    case "declaration":
      return lowerDeclaration(context, node);
    case "if_statement":
    case "preproc_if":
    case "preproc_ifdef":
      return lowerAlternatives(context, node);
    case "for_statement":
    case "while_statement":
    case "do_statement":
      return lowerLoop(context, node);
    case "loop_macro":
      return lowerLoopMacro(context, node);
    case "switch_statement":
      return lowerSwitch(context, node);
    case "case_statement":
      builder.enter(targetOrRefuse(jumps.cases?.get(node), node));
      return lowerAll(context, contents(node));
    case "labeled_statement":
      context.placeLabel(child(node, "label").text);
      return lowerAll(context, contents(node));
    case "goto_statement":
      return context.goTo(child(node, "label").text);
    case "break_statement":
      return context.jumpTo(targetOrRefuse(jumps.onBreak, node));
    case "continue_statement":
      return context.jumpTo(targetOrRefuse(jumps.onContinue, node));
    case "return_statement":
      return lowerReturn(context, node);
    case "preproc_include":
      return context.abandonAll(node, "the statements that an `#include` puts into a function are not read");
    case "type_definition":
    case "struct_specifier":
    case "union_specifier":
    case "enum_specifier":
      return;
    default:
      throw new UnsupportedCode(`it has a ${node.type.replaceAll("_", " ")} where a statement should be`);
  }
}

/** A statement expression: its value is that of its last statement. */
export function lowerBlockValue(context: Context, block: Node, mayAlias: boolean): Expression {
  return context.inScope(() => {
    const last = block.children.at(-1);
    const result = last?.type === "expression_statement" ? last.children[0] : undefined;
    lowerAll(context, result ? block.children.slice(0, -1) : block.children);
    return result ? context.builder.hold(lowerValue(context, result, mayAlias)) : UNKNOWN;
  });
}
