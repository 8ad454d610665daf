import type { Clock } from "../tasks/clock.js";
import type { Sleep } from "../tasks/task.js";

/**
 * The virtual time that one run may let pass while tasks are ready, as a loaded machine does. No timer fires
 * early, but a short sleep no longer outlasts another task's work. The limit is what keeps a generous timeout safe.
 */
export class Jitter {
  #microseconds: number;

  constructor(ms: number) {
    this.#microseconds = ms * 1000;
  }

  /** The sleeps on the clock that may go next. */
  reachable(clock: Clock): Sleep[] {
    return clock.dueWithin(this.#microseconds);
  }

  spendOn(sleep: Sleep, clock: Clock): Sleep {
    if (sleep.due !== undefined) this.#microseconds -= sleep.due - clock.now;
    return sleep;
  }
}
