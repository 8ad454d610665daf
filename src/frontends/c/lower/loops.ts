import { UNKNOWN } from "../../../ir/builder.js";
import type { BlockId } from "../../../ir/ir.js";
import { child, loopMacroOf, type Node, optionalChild } from "../syntax/node.js";
import { lowerGuard } from "./calls.js";
import { branchOn, lowerCondition } from "./conditions.js";
import type { Context } from "./context.js";
import { lowerDeclaration } from "./declarations.js";
import { lowerEffect } from "./expressions.js";
import { forget } from "./locations.js";
import { lowerStatement } from "./statements.js";
import { isPointer } from "./types.js";

interface Loop {
  /** Whether the body runs once before the first test. */
  readonly startsInBody: boolean;
  test(body: BlockId, after: BlockId): void;
  step?(): void;
}

function lowerLoopShape(context: Context, node: Node, loop: Loop): void {
  const { builder } = context;
  const [test, body, step, after] = [
    builder.newBlock(),
    builder.newBlock(),
    builder.newBlock(),
    builder.newBlock(),
  ];
  builder.jump(loop.startsInBody ? body : test);
  builder.enter(test);
  loop.test(body, after);
  builder.enter(body);
  context.withJumps({ onBreak: after, onContinue: step }, () => lowerStatement(context, child(node, "body")));
  builder.enter(step);
  loop.step?.();
  builder.jump(test);
  builder.enter(after);
}

/** `for`, `while` and `do`. */
export function lowerLoop(context: Context, node: Node): void {
  const [initialiser, condition, update] = ["initializer", "condition", "update"].map((field) =>
    optionalChild(node, field),
  );
  context.inScope(() => {
    if (initialiser)
      (initialiser.type === "declaration" ? lowerDeclaration : lowerEffect)(context, initialiser);
    lowerLoopShape(context, node, {
      startsInBody: node.type === "do_statement",
      test: (body, after) =>
        condition ? lowerCondition(context, condition, body, after) : context.builder.jump(body),
      step: () => update && lowerEffect(context, update),
    });
  });
}

/**
 * The macro's definition is seldom in reach, so every local among its arguments is taken for an iterator,
 * but for a pointer that already has a value and does not come first: that is what the loop runs over.
 */
function isIterator(context: Context, argument: Node, position: number): boolean {
  const binding = context.bindingOf(argument);
  if (!binding || binding.isParameter || binding.type?.kind === "array") return false;
  return position === 0 || !binding.isSet || !isPointer(binding.type);
}

export function lowerLoopMacro(context: Context, node: Node): void {
  const { name = "", arguments: given = [] } = loopMacroOf(node) ?? {};
  if (name.startsWith("scoped_")) {
    lowerGuard(context, given[0], child(node, "condition"));
    return lowerLoopShape(context, node, {
      startsInBody: true,
      test: (_, after) => context.builder.jump(after),
    });
  }
  for (const argument of given) if (argument.type === "call_expression") lowerEffect(context, argument);
  const iterators = given.filter((argument, at) => isIterator(context, argument, at));
  lowerLoopShape(context, node, {
    startsInBody: false,
    test(body, after) {
      for (const iterator of iterators) forget(context, iterator);
      branchOn(context, UNKNOWN, body, after);
    },
  });
}
