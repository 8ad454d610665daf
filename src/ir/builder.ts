import type { Block, BlockId, Expression, Instruction, Terminator, Variable, VariableId } from "./ir.js";

export const NULL: Expression = { kind: "null" };
export const UNKNOWN: Expression = { kind: "unknown" };

export const number = (value: number): Expression => ({ kind: "number", value });
export const text = (value: string): Expression => ({ kind: "text", value });
export const variable = (id: VariableId): Expression => ({ kind: "variable", id });

interface OpenBlock {
  readonly instructions: Instruction[];
  terminator: Terminator;
  handler?: BlockId;
}

/** Collects the blocks and variables of one function as a front end walks it. */
export class FunctionBuilder {
  readonly variables: Variable[] = [];
  private readonly openBlocks: OpenBlock[] = [];
  private current: OpenBlock | undefined;
  private handler: BlockId | undefined;

  constructor() {
    this.enter(this.newBlock());
  }

  get blocks(): readonly Block[] {
    return this.openBlocks;
  }

  newVariable(description: Variable = {}): VariableId {
    return this.variables.push(description) - 1;
  }

  newBlock(): BlockId {
    return this.openBlocks.push({ instructions: [], terminator: { kind: "stop" } }) - 1;
  }

  /** Goes on in `block`. The block so far, if not ended, falls through to it. */
  enter(block: BlockId): void {
    this.jump(block);
    this.current = this.openBlocks[block];
    if (this.current) this.current.handler = this.handler;
  }

  /** Sends throws from here on to `handler`, and gives the handler that it replaces. */
  setHandler(handler: BlockId | undefined): BlockId | undefined {
    const previous = this.handler;
    this.handler = handler;
    if (this.current) this.enter(this.newBlock());
    return previous;
  }

  /** Code after a terminator is kept in a block that nothing reaches. */
  emit(instruction: Instruction): void {
    if (!this.current) this.enter(this.newBlock());
    this.current?.instructions.push(instruction);
  }

  assign(target: VariableId, value: Expression): void {
    this.emit({ kind: "assign", variable: target, value });
  }

  /** Evaluates `value` now, for use after code that may change what it reads. */
  hold(value: Expression): Expression {
    const temporary = this.newVariable();
    this.assign(temporary, value);
    return variable(temporary);
  }

  end(terminator: Terminator): void {
    if (this.current) this.current.terminator = terminator;
    this.current = undefined;
  }

  jump(to: BlockId): void {
    this.end({ kind: "jump", to });
  }
}
