import { UNKNOWN, variable } from "../../../ir/builder.js";
import type { BlockId, Expression } from "../../../ir/ir.js";
import { child, loopMacroOf, type Node, optionalChild } from "../syntax/node.js";
import { branchOn, lowerCondition } from "./conditions.js";
import type { Context } from "./context.js";
import { lowerEffect, lowerValue } from "./expressions.js";
import { forget, locate, write } from "./locations.js";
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
  context.withJumps({ onBreak: context.target(after), onContinue: context.target(step) }, () =>
    lowerStatement(context, child(node, "body")),
  );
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
      (/^(?:declaration|sequence)$/.test(initialiser.type) ? lowerStatement : lowerEffect)(
        context,
        initialiser,
      );
    lowerLoopShape(context, node, {
      startsInBody: node.type === "do_statement",
      test: (body, after) =>
        condition ? lowerCondition(context, condition, body, after) : context.builder.jump(body),
      step: () => update && lowerEffect(context, update),
    });
  });
}

/**
 * Where the macro's definition is out of reach, every local among its arguments is taken for an iterator,
 * but for a pointer that already has a value and does not come first: that is what the loop runs over.
 */
function isIterator(context: Context, argument: Node, position: number): boolean {
  const binding = context.bindingOf(argument);
  if (!binding || binding.isParameter || binding.type?.kind === "array") return false;
  return position === 0 || !binding.isSet || !isPointer(binding.type);
}

/** Stands for the code in the header of a macro that is not expanded, and gives what it makes of `inputs`. */
function callHeader(
  context: Context,
  name: string,
  inputs: ReadonlyMap<Node, Expression>,
  header: Node,
): Expression {
  const result = context.builder.newVariable();
  context.builder.emit({
    kind: "call",
    callee: context.surroundings.callee(name),
    arguments: [...inputs.values()],
    argumentSites: Array.from(inputs.keys(), (input) => context.site(input)),
    result,
    site: context.site(header),
    mayAlias: true,
  });
  return variable(result);
}

export function lowerLoopMacro(context: Context, node: Node): void {
  const { name = "", arguments: given = [] } = loopMacroOf(node) ?? {};
  const header = { ...node, end: child(node, "condition").end };
  const assigned = context.surroundings.effectsOf(name)?.assigns;
  const iterators = given.filter((argument, at) =>
    assigned ? assigned.has(at) : isIterator(context, argument, at),
  );
  const inputs = new Map(
    given.map((argument) => {
      // A name that is no local is mostly that of a member.
      const isInput = argument.type !== "identifier" || context.bindingOf(argument);
      const value = isInput && !iterators.includes(argument) && lowerValue(context, argument);
      return [argument, value ? context.builder.hold(value) : UNKNOWN];
    }),
  );
  const cursor = iterators.find((iterator) => isPointer(context.bindingOf(iterator)?.type));
  const advance = (): void => {
    const next = callHeader(context, name, inputs, header);
    for (const iterator of iterators) forget(context, iterator);
    if (cursor) write(context, locate(context, cursor), next, cursor);
  };
  const runsOnce = name.startsWith("scoped_");
  if (runsOnce) advance();
  lowerLoopShape(context, node, {
    startsInBody: runsOnce,
    test(body, after) {
      if (runsOnce) return context.builder.jump(after);
      advance();
      branchOn(context, UNKNOWN, body, after);
    },
  });
}
