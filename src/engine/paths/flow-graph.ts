/** What can be read off a function's IR before exploring it: block order, loops and live variables. */
import type { Block, BlockId, Call, Callee, IrFunction, VariableId } from "../../ir/ir.js";
import { successorsOf } from "../../ir/operands.js";
import { memo } from "../../util/maps.js";
import { Liveness } from "./liveness.js";
import { heededVariables, steppedVariables } from "./roles.js";

/** Without recursion: a long function is a deep graph. Later successors first puts a body before its exit. */
function reversePostorder(successors: readonly BlockId[][]): BlockId[] {
  const finished: BlockId[] = [];
  const seen = new Set([0]);
  const open = [{ id: 0, rest: [...(successors[0] ?? [])] }];
  for (let top = open.at(-1); top; top = open.at(-1)) {
    const next = top.rest.pop();
    if (next === undefined) {
      finished.push(top.id);
      open.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      open.push({ id: next, rest: [...(successors[next] ?? [])] });
    }
  }
  return finished.reverse();
}

export class FlowGraph {
  /** The reachable blocks, each after all that lead to it other than by a loop. */
  readonly order: readonly BlockId[];
  readonly loopHeads = new Set<BlockId>();
  private readonly enclosingLoops = new Map<Call, ReadonlySet<BlockId> | undefined>();
  private readonly positions: number[] = [];
  private readonly predecessors: BlockId[][];
  private readonly liveness: Liveness;
  private readonly loopCallees = new Map<BlockId, readonly Callee[]>();
  private stepped: ReadonlySet<VariableId> | undefined;
  private heeded: ReadonlySet<VariableId> | undefined;

  constructor(private readonly fn: IrFunction) {
    const successors = fn.blocks.map(successorsOf);
    this.order = reversePostorder(successors);
    this.order.forEach((id, position) => (this.positions[id] = position));
    this.predecessors = fn.blocks.map(() => []);

    for (const id of this.order) {
      for (const next of successors[id] ?? []) {
        this.predecessors[next]?.push(id);
        if (this.positionOf(next) <= this.positionOf(id)) this.loopHeads.add(next);
      }
    }
    this.liveness = new Liveness(fn.blocks, this.order, this.predecessors);
  }

  positionOf(block: BlockId): number {
    return this.positions[block] ?? 0;
  }

  /** The blocks of the innermost loop that `call` is in. */
  loopAround(call: Call): ReadonlySet<BlockId> | undefined {
    return memo(this.enclosingLoops, call, () => {
      const block = this.fn.blocks.findIndex(({ instructions }) => instructions.includes(call));
      const loops = Array.from(this.loopHeads, (head) => this.loopAt(head)).filter((loop) => loop.has(block));
      return loops.sort((a, b) => a.size - b.size)[0];
    });
  }

  unmapsInLoop(head: BlockId): boolean {
    return this.calleesInLoop(head).some((callee) => callee.kind === "api" && callee.effect.kind === "unmap");
  }

  mayMapInLoop(head: BlockId): boolean {
    return this.calleesInLoop(head).some((callee) => {
      if (callee.kind === "api") return callee.effect.kind === "map" || callee.effect.kind === "unmap";
      return callee.kind !== "function" || callee.mayReachApi();
    });
  }

  private calleesInLoop(head: BlockId): readonly Callee[] {
    return memo(this.loopCallees, head, () => {
      const instructions = [...this.loopAt(head)].flatMap(
        (block) => this.fn.blocks[block]?.instructions ?? [],
      );
      return instructions.flatMap((instruction) => (instruction.kind === "call" ? instruction.callee : []));
    });
  }

  private loopAt(head: BlockId): Set<BlockId> {
    const loop = new Set([head]);
    for (const block of loop) {
      for (const previous of this.predecessors[block] ?? []) {
        if (this.positionOf(previous) > this.positionOf(head)) loop.add(previous);
      }
    }
    return loop;
  }

  isLoopCondition(call: Call): boolean {
    for (const head of this.loopHeads) if (this.fn.blocks[head]?.instructions.at(-1) === call) return true;
    return false;
  }

  /** Whether the value that `variable` has on entering `block` may be read. */
  isLive(variable: VariableId, block: BlockId): boolean {
    return this.liveness.isLive(variable, block);
  }

  /** Whether arithmetic changes `variable`, as it does a counter or a cursor but not a flag. */
  isStepped(variable: VariableId): boolean {
    return (this.stepped ??= steppedVariables(this.blocks())).has(variable);
  }

  /** Whether the value of `variable` is tested, or goes where other code may test it. */
  isHeeded(variable: VariableId): boolean {
    return (this.heeded ??= heededVariables(this.blocks())).has(variable);
  }

  private blocks(): Block[] {
    return this.order.flatMap((id) => this.fn.blocks[id] ?? []);
  }
}
