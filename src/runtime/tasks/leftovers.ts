import type { Mapping } from "../mapping/mapping.js";
import type { Scheduler } from "./scheduler.js";
import type { Supervisor, Task } from "./task.js";

/**
 * What goes on in a run outside its tasks: the calls that nobody awaited, which outlive the task that made them,
 * and the callbacks of timers and listeners.
 */
export class Leftovers<Run extends Supervisor> {
  /** Tasks that have ended, and left a mutex locked or a call asleep. */
  readonly #ended = new Set<Task<Run>>();
  #standIn: Task<Run> | undefined;

  constructor(private readonly createStandIn: () => Task<Run>) {}

  /** The task for code that no live task owns. It is made on first use. */
  get standIn(): Task<Run> {
    return (this.#standIn ??= this.createStandIn());
  }

  get tasks(): Task<Run>[] {
    return this.#standIn ? [...this.#ended, this.#standIn] : [...this.#ended];
  }

  get locals(): readonly Mapping[] {
    return this.#standIn?.locals ?? [];
  }

  get areAsleep(): boolean {
    for (const task of this.#ended) {
      if (task.sleeps.size > 0) return true;
      if (task.holds.length === 0) this.#ended.delete(task);
    }
    return this.#standIn !== undefined && this.#standIn.sleeps.size > 0;
  }

  isStandIn(task: Task): boolean {
    return task === this.#standIn;
  }

  /** Keeps a task that has just ended, if it left anything behind. */
  keep(task: Task<Run>): void {
    if (task.holds.length > 0 || task.sleeps.size > 0) this.#ended.add(task);
  }

  /** Forgets them all. A later callback gets a new stand-in. */
  clear(scheduler: Scheduler): void {
    if (this.#standIn) scheduler.remove(this.#standIn);
    this.#standIn = undefined;
    this.#ended.clear();
  }
}
