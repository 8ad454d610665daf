import { Random } from "../base/random.js";
import type { Origin } from "../base/site.js";
import type { Clock } from "./clock.js";
import type { Sleep, Task } from "./task.js";

/**
 * A decision other than who runs next. The answer 0 is always what an undisturbed machine does.
 * - `place`: the CPU for a new task, or for one whose CPU has gone. 0 is the next in turn.
 * - `resume`, `migrate`: the CPU to move to as a turn begins, or at a call. 0 is to stay.
 * - `interrupt`: whether one arrives at a call.
 * - `yield`: whether a call that may sleep does so without need.
 *
 * CPUs count from 1, among those that are online.
 */
export type Choice = "place" | "resume" | "migrate" | "interrupt" | "yield";

/** Makes every decision that a real machine leaves to chance. */
export interface Strategy {
  /**
   * Picks one of `ready`, which is oldest first and never empty. It may instead pick a sleep that is on the
   * clock: time then passes until that one is due, while the others wait for a CPU.
   */
  nextTurn(ready: readonly Sleep[], clock: Clock): Sleep;
  /** Gives a number from 0 to `highest`. */
  choose(choice: Choice, task: Task, highest: number): number;
}

export const FAULT_KINDS = ["allocation", "vmap", "user-copy", "machine-check", "signal"] as const;

/** A kind of call that fault injection can fail. */
export type FaultKind = (typeof FAULT_KINDS)[number];

/** What `explore` does to a machine. */
export interface Exploration {
  readonly strategy: Strategy;
  readonly onInterrupt: (() => void) | undefined;
  /** Whether to fail a call that would succeed. */
  fails(kind: FaultKind, task: Task, call: Origin): boolean;
}

const CALLS_PER_DISTURBANCE = 4;

/** Gives every option the same chance. Users record seeds, so the order and ranges of its draws are fixed. */
export class UniformStrategy implements Strategy {
  readonly #random: Random;

  constructor(seed: number) {
    this.#random = new Random(seed);
  }

  nextTurn(ready: readonly Sleep[]): Sleep {
    return ready[this.#random.below(ready.length)]!;
  }

  choose(choice: Choice, _task: Task, highest: number): number {
    const random = this.#random;
    switch (choice) {
      case "place":
      case "resume":
        return 1 + random.below(highest);
      case "migrate":
        return random.oneIn(CALLS_PER_DISTURBANCE) && highest > 0 ? 1 + random.below(highest) : 0;
      case "interrupt":
        return Number(random.oneIn(CALLS_PER_DISTURBANCE));
      case "yield":
        return Number(random.oneIn(2));
    }
  }
}
