import type { Task } from "./task.js";

interface Failure {
  readonly error: unknown;
  /** The task that died of it. Joining that task takes the failure over. */
  readonly task: Task | undefined;
}

/** What has gone wrong in a run, oldest first. */
export class Failures {
  readonly #all: Failure[] = [];

  /** Those that no `join` took over. */
  get errors(): unknown[] {
    return this.#all.filter(isOpen).map(({ error }) => error);
  }

  /** The first error of a task that nobody has joined. */
  get unjoinedDeath(): Failure | undefined {
    return this.#all.find((failure) => failure.task && isOpen(failure));
  }

  /** Adds a failure: last, or just before the error `buriedBy`, which it is older than. */
  add(error: unknown, task?: Task, buriedBy?: unknown): void {
    if (this.#all.some((failure) => failure.error === error && isOpen(failure))) return;
    const later = buriedBy ? this.#all.findIndex((failure) => failure.error === buriedBy) : -1;
    this.#all.splice(later < 0 ? this.#all.length : later, 0, { error, task });
  }
}

function isOpen({ task }: Failure): boolean {
  return !task?.isJoined;
}
