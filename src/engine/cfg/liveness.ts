import type { Block, BlockId, Expression, VariableId } from "../../ir/ir.js";
import { operandsOf, subexpressionsOf, targetOf } from "../../ir/operands.js";

/** For each variable, some blocks. */
type BlockLists = (BlockId[] | undefined)[];

function addOnce(lists: BlockLists, variable: VariableId, block: BlockId): void {
  const list = lists[variable];
  if (!list) lists[variable] = [block];
  else if (list.at(-1) !== block) list.push(block);
}

/** Where each variable's value may still be read. It is worked out only for those that are asked about. */
export class Liveness {
  /** The blocks that read it before they set it. */
  private readonly readers: BlockLists = [];
  private readonly writers: BlockLists = [];
  private readonly liveBlocks: (ReadonlySet<BlockId> | undefined)[] = [];

  constructor(
    private readonly blocks: readonly Block[],
    reachable: readonly BlockId[],
    private readonly predecessors: readonly (readonly BlockId[])[],
  ) {
    for (const id of reachable) {
      const block = blocks[id];
      if (block) this.noteUses(id, block);
    }
  }

  isLive(variable: VariableId, block: BlockId): boolean {
    if (!this.readers[variable]) return false;
    return (this.liveBlocks[variable] ??= this.blocksLeadingToReads(variable)).has(block);
  }

  private noteUses(id: BlockId, { instructions, terminator }: Block): void {
    for (const instruction of instructions) {
      for (const operand of operandsOf(instruction)) this.noteReads(id, operand);
      const target = targetOf(instruction);
      if (target !== undefined) addOnce(this.writers, target, id);
    }
    if (terminator.kind === "branch") this.noteReads(id, terminator.condition);
    if (terminator.kind === "return") this.noteReads(id, terminator.value);
  }

  private noteReads(block: BlockId, expression: Expression | undefined): void {
    if (expression?.kind === "variable") {
      if (this.writers[expression.id]?.at(-1) !== block) addOnce(this.readers, expression.id, block);
    } else if (expression) {
      for (const inner of subexpressionsOf(expression)) this.noteReads(block, inner);
    }
  }

  private blocksLeadingToReads(variable: VariableId): Set<BlockId> {
    const writers = new Set(this.writers[variable]);
    const live = new Set(this.readers[variable]);
    for (const block of live) {
      for (const previous of this.predecessors[block] ?? []) {
        // A throw may come before the write.
        if (this.blocks[previous]?.handler === block || !writers.has(previous)) live.add(previous);
      }
    }
    return live;
  }
}
