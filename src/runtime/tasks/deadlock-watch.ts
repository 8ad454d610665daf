import { realTime } from "../base/real-time.js";
import { DEADLOCK, stuckError } from "./deadlock.js";
import { promisesMade } from "./event-loop.js";
import { isProcessBusy } from "./outside-work.js";
import { whenNodeRunsDry } from "./run-dry.js";
import type { Supervisor, Task } from "./task.js";

/** How often a machine that waits only for the event loop looks whether that can still help. */
const RECHECK_MS = 10;

/** Decides whether a machine on which every task is blocked is stuck, or may yet be woken from the event loop. */
export class DeadlockWatch {
  /** The task that was resumed with other sleeps pending, until it starts a new one. */
  #resumedEarly: { readonly task: Task; readonly promisesBefore: number } | undefined;
  #cancelRecheck: (() => void) | undefined;

  constructor(private readonly lookAgain: () => void) {}

  onResume(task: Task): void {
    if (task.sleeps.size > 0) this.#resumedEarly = { task, promisesBefore: promisesMade() };
  }

  onSleep(task: Task): void {
    task.hasMovedOn = false;
    if (this.#resumedEarly?.task === task) this.#resumedEarly = undefined;
  }

  /** A branch of `Promise.all` just ends. The winner of a `Promise.race` awaits again, which makes a promise. */
  onDrained(): void {
    const early = this.#resumedEarly;
    if (early && promisesMade() > early.promisesBefore) early.task.hasMovedOn = true;
    this.#resumedEarly = undefined;
    this.#cancelRecheck?.();
  }

  /** Aborts the runs of the blocked tasks, now or once the event loop can no longer wake one. */
  onAllBlocked(blocked: readonly Task[], runs: Iterable<Supervisor>): void {
    if (!mayHearFromEventLoop(blocked, runs)) return abortDeadlocked(blocked);
    const timer = realTime.setTimeout(this.lookAgain, RECHECK_MS).unref();
    const stopWatchingNode = whenNodeRunsDry(() => abortDeadlocked(blocked));
    this.#cancelRecheck = () => {
      realTime.clearTimeout(timer);
      stopWatchingNode();
      this.#cancelRecheck = undefined;
    };
  }
}

function mayHearFromEventLoop(blocked: readonly Task[], runs: Iterable<Supervisor>): boolean {
  if (blocked.some(({ foreignRuns }) => foreignRuns > 0)) return true;
  if ([...runs].some(({ outsideWork }) => outsideWork.isPending)) return true;
  // These may be waiting for work that no run started.
  return blocked.some(({ hasMovedOn, run }) => hasMovedOn || run.isEndless) && isProcessBusy();
}

function abortDeadlocked(blocked: readonly Task[]): void {
  const error = stuckError(DEADLOCK, blocked);
  for (const run of new Set(blocked.map((task) => task.run))) run.abort(error);
}
