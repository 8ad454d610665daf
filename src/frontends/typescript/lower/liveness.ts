import type { Block, Expression, VariableId } from "../../../ir/ir.js";
import { operandsOf, subexpressionsOf, successorsOf, targetOf } from "../../../ir/operands.js";

/** For each block, the variables that may be read from its start on, before they are assigned. */
export function liveVariables(blocks: readonly Block[]): ReadonlySet<VariableId>[] {
  const live = blocks.map(() => new Set<VariableId>());
  const liveAt = (block: number | undefined): VariableId[] => [...(live[block ?? -1] ?? [])];
  for (let hasGrown = true; hasGrown;) {
    hasGrown = false;
    for (const [id, block] of [...blocks.entries()].reverse()) {
      const now = new Set(successorsOf(block).flatMap(liveAt));
      const read = (expression: Expression | undefined): void => {
        if (expression?.kind === "variable") now.add(expression.id);
        else if (expression) subexpressionsOf(expression).forEach(read);
      };
      const { terminator } = block;
      if (terminator.kind === "branch") read(terminator.condition);
      if (terminator.kind === "return") read(terminator.value);
      for (const instruction of block.instructions.toReversed()) {
        now.delete(targetOf(instruction) ?? -1);
        operandsOf(instruction).forEach(read);
      }
      // A throw may come before any of the block's assignments.
      for (const variable of liveAt(block.handler)) now.add(variable);
      hasGrown ||= now.size > liveAt(id).length;
      live[id] = now;
    }
  }
  return live;
}
