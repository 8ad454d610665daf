/** Where terms are kept, so that each is made once. */
import type { Term } from "./term.js";

/**
 * Terms that may be alike form a chain, through `next`. One with a local symbol in it hangs from its newest
 * symbol, and goes to the garbage collector with that. Only the others need a place here.
 */
export class TermTable {
  readonly numbers = new Map<number, Term>();
  /** Chains by name. */
  readonly atoms = new Map<string, Term>();
  /** Chains by what a series belongs to, and by position in it. */
  readonly series = new Map<object, (Term | undefined)[]>();
  /** Chains by hash. */
  private readonly compounds = new Map<number, Term>();

  /** Terms of two tables must not meet. Each engine has its own, so that an editor's memory does not grow. */
  static current = new TermTable();

  use<Result>(work: () => Result): Result {
    const outer = TermTable.current;
    TermTable.current = this;
    try {
      return work();
    } finally {
      TermTable.current = outer;
    }
  }

  chainOf(newest: Term | undefined, hash: number): Term | undefined {
    return newest ? newest.next : this.compounds.get(hash);
  }

  add<Made extends Term>(term: Made, hash: number): Made {
    term.next = this.chainOf(term.newest, hash);
    if (term.newest) term.newest.next = term;
    else this.compounds.set(hash, term);
    return term;
  }
}

/** It stays a small integer. */
export function mix(hash: number, value: number): number {
  return (Math.imul(hash, 0x9e3779b1) + value) & 0x3fffffff;
}
