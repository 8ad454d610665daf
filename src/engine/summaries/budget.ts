import type { IrFunction } from "../../ir/ir.js";
import { LIMITS } from "../limits.js";
import { type Entry, isBystander } from "../paths/frame.js";
import { BudgetExceeded } from "../paths/merge.js";

export function stepsFor(blocks: number): number {
  return LIMITS.steps.fixed + LIMITS.steps.perBlock * blocks;
}

/** Steps so far: in the files of the functions that were asked about, and in helpers elsewhere. */
export interface Effort {
  own: number;
  imported: number;
}

/** The steps that one pass over a function may take, callees included. It grows with the code that it meets. */
export class Budget {
  private readonly contexts = new Map<IrFunction, number>();
  private blocks = 0;
  private largest = 0;
  private spent = 0;
  private spentOnBystander = 0;

  constructor(
    private readonly root: Entry,
    private readonly effort: Effort,
  ) {}

  /** Counts one more exploration of `fn`. */
  meet(fn: IrFunction): void {
    const before = this.contexts.get(fn) ?? 0;
    if (before === 0) this.blocks += Math.max(fn.blocks.length, LIMITS.smallFunction);
    this.largest = Math.max(this.largest, fn.blocks.length);
    this.contexts.set(fn, before + 1);
  }

  /** Contexts multiply down a chain of calls. The root's own calls do not. */
  isInHighDemand(caller: Entry, callee: IrFunction): boolean {
    const { perFunction, perRecursion } = LIMITS.contexts;
    const limit = (caller.fn === callee ? perRecursion : perFunction) + caller.pass.width;
    return caller !== this.root && (this.contexts.get(callee) ?? 0) >= limit;
  }

  get isSpent(): boolean {
    return this.spent > 2 * stepsFor(this.largest) + LIMITS.steps.perBlockOfCallee * this.blocks;
  }

  spend(entry: Entry, steps: number): void {
    if (entry.fn.site.file === this.root.fn.site.file) this.effort.own += steps;
    else this.effort.imported += steps;
    // A callee that is told nothing is explored once for all callers. Which of them comes first must not matter.
    if (entry === this.root || !entry.isPlain) this.spent += steps;
    this.spentOnBystander = isBystander(entry) ? this.spentOnBystander + steps : 0;
    if (this.spentOnBystander > LIMITS.bystanders.stepsPerCall)
      throw new BudgetExceeded("too far from the API");
  }
}
