/** What can be read off a function's IR before exploring it: block order, loops and live variables. */
import type { Block, BlockId, Call, IrFunction, VariableId } from "../../ir/ir.js";
import { apiCallsOf, successorsOf } from "../../ir/operands.js";
import { memo } from "../../util/maps.js";
import { Liveness } from "./liveness.js";
import { heededVariables, retestedMembers, steppedVariables, testedVariables, variablesIn } from "./roles.js";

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

export interface Loop {
  readonly head: BlockId;
  readonly blocks: ReadonlySet<BlockId>;
  readonly calls: readonly Call[];
  /** The constant indices at which it stores a variable or a result in an array. */
  readonly fixedIndices: readonly number[];
}

export class FlowGraph {
  /** The reachable blocks, each after all that lead to it other than by a loop. */
  readonly order: readonly BlockId[];
  readonly loopHeads = new Set<BlockId>();
  private readonly enclosingLoops = new Map<Call, Loop | undefined>();
  private readonly positions: number[] = [];
  private readonly predecessors: BlockId[][];
  private readonly liveness: Liveness;
  private readonly loops = new Map<BlockId, Loop>();
  private readonly waiting = new Map<BlockId, boolean>();
  private tested: ReadonlySet<VariableId> | undefined;
  private retested: ReadonlySet<string> | undefined;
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

  loopAt(head: BlockId): Loop {
    return memo(this.loops, head, () => {
      const blocks = new Set([head]);
      for (const block of blocks) {
        for (const previous of this.predecessors[block] ?? []) {
          if (this.positionOf(previous) > this.positionOf(head)) blocks.add(previous);
        }
      }
      const instructions = [...blocks].flatMap((block) => this.fn.blocks[block]?.instructions ?? []);
      const made = new Set(
        instructions.flatMap((step) =>
          step.kind === "assign" && step.value.kind === "object" ? step.variable : [],
        ),
      );
      const fixedIndices = instructions.flatMap((step) => {
        if (step.kind !== "store" || step.value.kind !== "variable") return [];
        const { base, key } = step.place;
        return key.kind === "number" && base.kind === "variable" && !made.has(base.id) ? key.value : [];
      });
      return { head, blocks, fixedIndices, calls: instructions.filter((step) => step.kind === "call") };
    });
  }

  get blocksInLoops(): number {
    return new Set([...this.loopHeads].flatMap((head) => [...this.loopAt(head).blocks])).size;
  }

  /** The innermost loop that `call` is in. */
  loopAround(call: Call): Loop | undefined {
    return memo(this.enclosingLoops, call, () => {
      const loops = Array.from(this.loopHeads, (head) => this.loopAt(head));
      return loops
        .filter(({ calls }) => calls.includes(call))
        .sort((a, b) => a.blocks.size - b.blocks.size)[0];
    });
  }

  /** Whether `block` ends in a way out of a loop that calls something, by a test of no counter. */
  waitsForCallee(block: BlockId): boolean {
    if (this.loopHeads.size === 0) return false;
    return memo(this.waiting, block, () => {
      const end = this.fn.blocks[block]?.terminator;
      if (end?.kind !== "branch" || variablesIn(end.condition).some((id) => this.isStepped(id))) return false;
      return Array.from(this.loopHeads, (head) => this.loopAt(head)).some(
        ({ blocks, calls }) =>
          blocks.has(block) &&
          blocks.has(end.whenTrue) !== blocks.has(end.whenFalse) &&
          calls.some(({ callee }) => callee.kind !== "api" || callee.sleeps),
      );
    });
  }

  variablesUnmappedIn(head: BlockId): VariableId[] {
    return this.loopAt(head).calls.flatMap(({ callee, arguments: given }) => {
      if (callee.kind === "function") return callee.mayReachApi() ? given.flatMap(variablesIn) : [];
      return callee.kind === "api" && callee.effect.kind === "unmap"
        ? variablesIn(given[callee.effect.argument])
        : [];
    });
  }

  mayMapInLoop(head: BlockId): boolean {
    return this.loopAt(head).calls.some(({ callee }) => {
      if (callee.kind === "api") return callee.effect.kind === "map" || callee.effect.kind === "unmap";
      return callee.kind !== "function" || callee.mayReachApi();
    });
  }

  /** Whether the function itself calls an unmap. */
  get unmaps(): boolean {
    return apiCallsOf(this.fn).some(({ effect }) => effect.kind === "unmap");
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

  isTested(variable: VariableId): boolean {
    return (this.tested ??= testedVariables(this.blocks())).has(variable);
  }

  isRetested(member: string): boolean {
    return (this.retested ??= retestedMembers(this.blocks())).has(member);
  }

  private blocks(): Block[] {
    return this.order.flatMap((id) => this.fn.blocks[id] ?? []);
  }
}

const graphs = new WeakMap<IrFunction, FlowGraph>();

export function flowGraphOf(fn: IrFunction): FlowGraph {
  return memo(graphs, fn, () => new FlowGraph(fn));
}
