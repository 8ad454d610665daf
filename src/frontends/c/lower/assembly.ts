/** Inline assembly is a call of a function named `asm`, whose body is not visible. */
import { UNKNOWN, variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import type { Node } from "../syntax/node.js";
import { binary } from "./arithmetic.js";
import { branchOn } from "./conditions.js";
import type { Context } from "./context.js";
import { lowerValue } from "./expressions.js";
import { addressOf, locate, read, write } from "./locations.js";
import { typeOf } from "./type-of.js";
import { isPointer } from "./types.js";

export function lowerAssembly(context: Context, node: Node): Expression {
  const { builder } = context;
  const passed = new Map<Node, Expression>();
  const afterwards: (() => void)[] = [];
  const result = builder.newVariable();
  for (const operand of node.children) {
    const constraint = operand.field;
    if (constraint === undefined) continue;
    if (!/[=+]/.test(constraint)) {
      const location = /^"[mQo]+"$/.test(constraint) ? locate(context, operand) : undefined;
      passed.set(operand, location?.kind === "cell" ? addressOf(location) : lowerValue(context, operand));
      continue;
    }
    const location = locate(context, operand);
    const isAddress = isPointer(typeOf(context, operand));
    let value = isAddress ? variable(result) : UNKNOWN;
    if (constraint.includes("+")) {
      passed.set(operand, read(location));
      if (isAddress) value = binary("+", read(location), UNKNOWN);
    }
    afterwards.push(() => write(context, location, value, operand));
  }
  builder.emit({
    kind: "call",
    callee: context.surroundings.callee("asm"),
    arguments: [...passed.values()],
    argumentSites: Array.from(passed.keys(), (operand) => context.site(operand)),
    result,
    site: context.site(node),
    mayAlias: true,
  });
  for (const output of afterwards) output();

  for (const label of node.children.filter(({ field }) => field === undefined)) {
    const [jumps, goesOn] = [builder.newBlock(), builder.newBlock()];
    branchOn(context, UNKNOWN, jumps, goesOn);
    builder.enter(jumps);
    context.goTo(label.text);
    builder.enter(goesOn);
  }
  return UNKNOWN;
}
