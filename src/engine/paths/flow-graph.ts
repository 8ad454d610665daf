/** What can be read off a function's IR before exploring it: block order, loops and live variables. */
import type { Block, BlockId, Call, Expression, Instruction, IrFunction, VariableId } from "../../ir/ir.js";

export function successorsOf({ terminator, handler }: Block): BlockId[] {
  const thrown = handler === undefined ? [] : [handler];
  if (terminator.kind === "branch") return [terminator.whenTrue, terminator.whenFalse, ...thrown];
  return terminator.kind === "jump" ? [terminator.to, ...thrown] : thrown;
}

function subexpressionsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "function":
      return expression.captures;
    case "load":
    case "reference":
      return [expression.place.base, expression.place.key];
    case "unary":
      return [expression.operand];
    case "binary":
      return [expression.left, expression.right];
    default:
      return [];
  }
}

function operandsOf(instruction: Instruction): readonly (Expression | undefined)[] {
  switch (instruction.kind) {
    case "call": {
      const { callee, receiver } = instruction;
      return [callee.kind === "value" ? callee.value : undefined, receiver, ...instruction.arguments];
    }
    case "store":
      return [instruction.place.base, instruction.place.key, instruction.value];
    case "assign":
    case "await":
      return [instruction.value];
    case "abandon":
      return instruction.values ?? [];
    case "leave":
      return [];
  }
}

function targetOf(instruction: Instruction): VariableId | undefined {
  if (instruction.kind === "assign") return instruction.variable;
  return instruction.kind === "call" || instruction.kind === "await" ? instruction.result : undefined;
}

/** The variables that a block reads before it sets them, and those that it sets. */
function usesOf({ instructions, terminator }: Block): { reads: Set<VariableId>; writes: Set<VariableId> } {
  const [reads, writes] = [new Set<VariableId>(), new Set<VariableId>()];
  const read = (expression: Expression | undefined): void => {
    if (expression?.kind !== "variable") return expression && subexpressionsOf(expression).forEach(read);
    if (!writes.has(expression.id)) reads.add(expression.id);
  };
  for (const instruction of instructions) {
    operandsOf(instruction).forEach(read);
    const target = targetOf(instruction);
    if (target !== undefined) writes.add(target);
  }
  if (terminator.kind === "branch") read(terminator.condition);
  if (terminator.kind === "return") read(terminator.value);
  return { reads, writes };
}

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
  /** For each loop's head, the positions that the loop spans. */
  private readonly loops = new Map<Block, { first: number; last: number }>();
  private readonly positions: number[] = [];
  private readonly predecessors: BlockId[][];
  private readonly uses: ReturnType<typeof usesOf>[];
  private readonly readers = new Map<VariableId, BlockId[]>();
  private readonly liveBlocks = new Map<VariableId, ReadonlySet<BlockId>>();
  private steppedVariables: Set<VariableId> | undefined;

  constructor(private readonly fn: IrFunction) {
    const successors = fn.blocks.map(successorsOf);
    this.order = reversePostorder(successors);
    this.order.forEach((id, position) => (this.positions[id] = position));
    this.predecessors = fn.blocks.map(() => []);
    this.uses = fn.blocks.map(usesOf);

    for (const id of this.order) {
      for (const next of successors[id] ?? []) {
        this.predecessors[next]?.push(id);
        const target = fn.blocks[next];
        if (target && this.positionOf(next) <= this.positionOf(id)) {
          this.loopHeads.add(next);
          this.loops.set(target, { first: this.positionOf(next), last: this.positionOf(id) });
        }
      }
      for (const variable of this.uses[id]?.reads ?? []) {
        const readers = this.readers.get(variable);
        if (readers) readers.push(id);
        else this.readers.set(variable, [id]);
      }
    }
  }

  positionOf(block: BlockId): number {
    return this.positions[block] ?? 0;
  }

  /** Whether `block` is the head of a loop, which its branch stays in or ends. */
  isLoopTest(block: Block): boolean {
    return this.loops.has(block);
  }

  isInLoop(call: Call, head: Block): boolean {
    const loop = this.loops.get(head);
    const body = loop ? this.order.slice(loop.first, loop.last + 1) : [];
    return body.some((id) => this.fn.blocks[id]?.instructions.includes(call));
  }

  isLoopCondition(call: Call): boolean {
    return [...this.loops.keys()].some((block) => block.instructions.at(-1) === call);
  }

  /** Whether the value that `variable` has on entering `block` may be read. */
  isLive(variable: VariableId, block: BlockId): boolean {
    const readers = this.readers.get(variable);
    if (!readers) return false;
    let blocks = this.liveBlocks.get(variable);
    if (!blocks) this.liveBlocks.set(variable, (blocks = this.blocksLeadingTo(readers, variable)));
    return blocks.has(block);
  }

  private blocksLeadingTo(readers: readonly BlockId[], variable: VariableId): Set<BlockId> {
    const live = new Set(readers);
    for (const block of live) {
      for (const previous of this.predecessors[block] ?? []) {
        // A throw may come before the write.
        const isThrow = this.fn.blocks[previous]?.handler === block;
        if (isThrow || !this.uses[previous]?.writes.has(variable)) live.add(previous);
      }
    }
    return live;
  }

  /** Whether arithmetic changes `variable`, as it does a counter or a cursor but not a flag. */
  isStepped(variable: VariableId): boolean {
    this.steppedVariables ??= this.findStepped();
    return this.steppedVariables.has(variable);
  }

  private findStepped(): Set<VariableId> {
    const stepped = new Set<VariableId>();
    for (const instruction of this.order.flatMap((id) => this.fn.blocks[id]?.instructions ?? [])) {
      if (instruction.kind !== "assign") continue;
      const { value } = instruction;
      const isSum = value.kind === "binary" && (value.operator === "+" || value.operator === "-");
      if (isSum || (value.kind === "variable" && stepped.has(value.id))) stepped.add(instruction.variable);
    }
    return stepped;
  }
}

const graphs = new WeakMap<IrFunction, FlowGraph>();

export function flowGraphOf(fn: IrFunction): FlowGraph {
  let graph = graphs.get(fn);
  if (!graph) graphs.set(fn, (graph = new FlowGraph(fn)));
  return graph;
}
