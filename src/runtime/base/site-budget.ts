import type { Entry } from "./site.js";

/** How many calls of each function have their position recorded before sampling starts. */
export const EXACT_CALLS = 5000;
/** A prime, so that the samples do not keep step with a loop. */
const SAMPLE_PERIOD = 509;

/**
 * Decides which calls get a stack trace, which costs ten times as much as all the checks of a mapping.
 * Each function has its own allowance, so a hot loop takes nothing from the calls that it does not make.
 */
export class SiteBudget {
  readonly #calls = new Map<Entry, { count: number }>();

  constructor(private readonly isUnlimited: boolean) {}

  /** Counts a call, and says whether to record its position. */
  allows(entry: Entry): boolean {
    let calls = this.#calls.get(entry);
    if (!calls) this.#calls.set(entry, (calls = { count: 0 }));
    return ++calls.count <= EXACT_CALLS || calls.count % SAMPLE_PERIOD === 0 || this.isUnlimited;
  }

  refill(): void {
    this.#calls.clear();
  }
}
