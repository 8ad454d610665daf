import { Queue } from "../base/queue.js";
import type { Journal } from "../report/journal.js";
import type { Lock } from "./primitives.js";
import type { Scheduler } from "./scheduler.js";
import type { Hold, Sleep, Task, Wait } from "./task.js";

interface Claim {
  readonly task: Task;
  readonly hold: Hold;
}

interface LockState {
  holder: Claim | undefined;
  readonly waiters: Queue<Claim & { readonly sleep: Sleep }>;
}

/** Who holds what on a machine: locks, and the things that a task turns off for itself. */
export class Locks {
  readonly #states = new WeakMap<Lock, LockState>();

  constructor(
    private readonly scheduler: Scheduler,
    private readonly journal: Journal | undefined,
  ) {}

  holderOf(lock: Lock): Claim | undefined {
    return this.#states.get(lock)?.holder;
  }

  /** Says who holds a lock that `asker` wants. */
  describeHolder(lock: Lock, asker: Task): string {
    const holder = this.holderOf(lock);
    if (!holder) return "nobody holds it";
    const { task, hold } = holder;
    const who = task === asker ? "the same task" : task.name;
    const ending = task.outcome ? ", and has ended without unlocking it" : "";
    return `${who} took it at ${hold.origin.site.toString()}${ending}`;
  }

  /** The hold's lock, if it has one, must be free. */
  take(task: Task, hold: Hold): void {
    task.holds.push(hold);
    if (hold.lock) this.#stateOf(hold.lock).holder = { task, hold };
    const { lock, kind, origin } = hold;
    this.journal?.open(hold, task, "lock", lock?.toString() ?? `${kind} disabled`, origin.site);
    this.scheduler.watch();
  }

  /** Sleeps until a mutex that is held has been handed to the task. */
  takeInTurn(task: Task, hold: Hold & { readonly lock: Lock }, call: Wait["call"]): Promise<void> {
    const { lock, origin } = hold;
    const describeObstacle = (): string => this.describeHolder(lock, task);
    const wait = { reason: lock.toString(), site: origin.site, call, describeObstacle };
    return this.scheduler.sleep(task, wait, (sleep) =>
      this.#stateOf(lock).waiters.push({ task, hold, sleep }),
    );
  }

  /** Undoes a hold. Its lock goes to the task that has waited longest. */
  drop(task: Task, hold: Hold): void {
    task.holds.splice(task.holds.lastIndexOf(hold), 1);
    this.journal?.close(hold);
    if (!hold.lock) return;
    const state = this.#stateOf(hold.lock);
    state.holder = undefined;
    for (let next; (next = state.waiters.shift());) {
      if (this.scheduler.wake(next.sleep)) return this.take(next.task, next.hold);
    }
  }

  #stateOf(lock: Lock): LockState {
    let state = this.#states.get(lock);
    if (!state) this.#states.set(lock, (state = { holder: undefined, waiters: new Queue() }));
    return state;
  }
}
