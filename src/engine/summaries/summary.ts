import type { Entry, Frame, Observation } from "../paths/frame.js";
import type { State } from "../paths/state.js";

/** What a function does when it is entered in one way. Its terms are those of the entry. */
export interface Summary {
  readonly entry: Entry;
  /** The states in which it returns, each with a `RESULT`, and those in which it throws, without. */
  readonly outcomes: readonly State[];
  readonly observations: readonly Observation[];
  readonly overflows: Frame["overflows"];
  readonly leavesScheduler: boolean;
  readonly runsUnseenCode: boolean;
  /** Why it could not be explored in full. */
  readonly skipped?: string;
}

/**
 * Work that stops to ask for summaries, so that deep call chains need no deep stack. The answer is
 * undefined for a recursive call.
 */
export type Resumable<Result> = Generator<Entry, Result, Summary | undefined>;

export function skippedSummary(entry: Entry, skipped: string): Summary {
  return {
    entry,
    outcomes: [],
    observations: [],
    overflows: new Map(),
    leavesScheduler: false,
    runsUnseenCode: true,
    skipped,
  };
}
