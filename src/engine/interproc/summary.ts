import type { Call, IrFunction } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import type { Reason } from "../report.js";
import type { Observation } from "../state/events.js";
import type { Entry, Question } from "../state/frame.js";
import type { State } from "../state/state.js";
import type { Term } from "../symbolic/term.js";

/** What a function does in one calling context. Its terms are those of the entry, so it fits every such call. */
export interface Summary {
  readonly entry: Entry;
  /**
   * The states in which it returns, each with a `RESULT`, and those in which it throws, without. The facts of
   * each are its precondition.
   */
  readonly outcomes: readonly State[];
  /** Its faults, what it requires of its callers, and what its verdicts rest on. */
  readonly observations: readonly Observation[];
  /** The calls in it that leave a mapping live. */
  readonly mapCalls: ReadonlySet<Call>;
  /** Where the mappings were made that some path has unmapped. */
  readonly unmapped: ReadonlySet<Site>;
  readonly callees: ReadonlySet<IrFunction>;
  /** The members that decide what its callees map and unmap. */
  readonly guards: ReadonlySet<string>;
  readonly questions: ReadonlyMap<Term, Question>;
  readonly leavesScheduler: boolean;
  readonly mayStop: boolean;
  readonly runsUnknownCode: boolean;
  /** The steps that it took by itself, and with its callees. */
  readonly steps: number;
  readonly work: number;
  /** Why some of its paths were not explored. */
  readonly incomplete?: Reason;
  /** Why its exploration was broken off. It then has no outcomes. */
  readonly skipped?: string;
}

/**
 * Work that stops to ask for the summaries of callees, so that deep call chains need no deep stack. The
 * answer is undefined for a function that is under way already.
 */
export type Resumable<Result> = Generator<Entry, Result, Summary | undefined>;
