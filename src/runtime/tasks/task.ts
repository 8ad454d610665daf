import type { Origin, Site } from "../base/site.js";
import type { Mapper, Mapping, Owner } from "../mapping/mapping.js";
import type { Fault } from "../report/violation.js";
import type { OutsideWork } from "./outside-work.js";
import type { Lock } from "./primitives.js";

/** What the scheduler needs of the run that a task belongs to. */
export interface Supervisor {
  readonly isEndless: boolean;
  readonly outsideWork: OutsideWork;
  /** Whether an awake task can be counted on to run again. */
  expects(task: Task): boolean;
  onStray(task: Task): void;
  onTurn(): void;
  /** Asked for with `Scheduler.whenDrained`. */
  onDrained(): void;
  /** No task is ready, and no timer is set. */
  onIdle(): void;
  abort(error: unknown): void;
}

/** A task, or an interrupt on top of one. */
export interface Context<Run extends Supervisor = Supervisor> extends Owner {
  readonly task: Task<Run>;
  isActive: boolean;
}

/** What a task is about to wait for. */
export interface Wait {
  /** Completes "waits for …". */
  readonly reason: string;
  readonly site?: Site;
  /** The call that waits, and the promise that it gave the user. */
  readonly call?: { readonly result: Promise<unknown> | undefined };
  /** Says who is in the way, for the report of a deadlock. */
  readonly describeObstacle?: () => string;
  /** Puts a woken sleep back in its queue, and gives true, if the task would only go to sleep again. */
  readonly requeueIfVain?: (sleep: Sleep) => boolean;
}

/** One wait of a task inside the runtime. */
export interface Sleep {
  readonly task: Task;
  readonly wait: Wait;
  /** `ready`: it has been woken, and waits for its turn. */
  state: "blocked" | "ready" | "over";
  /** When its timer expires, in virtual microseconds. */
  due: number | undefined;
  readonly resume: () => void;
  readonly cancel: (error: unknown) => void;
}

export type Disableable = "preempt" | "pagefault" | "migrate";

/** Something that a task has turned off or locked, and must undo. */
export interface Hold {
  readonly kind: Disableable | "irq" | "spinlock" | "mutex";
  readonly lock?: Lock;
  readonly origin: Origin;
  /** A reported mistake explains why it may never be undone. */
  isExcused?: boolean;
}

export class Task<Run extends Supervisor = Supervisor> implements Mapper {
  readonly context: Context<Run>;
  readonly locals: Mapping[] = [];
  readonly slots: number[] = [];
  readonly globals = new Set<Mapping>();
  /** Oldest first. What mappings disable is derived from them, so it cannot drift. */
  readonly holds: Hold[] = [];
  /** More than one under `Promise.all`. */
  readonly sleeps = new Set<Sleep>();
  readonly joiners: Sleep[] = [];
  /** Handlers that were raised while it had interrupts off. */
  readonly pendingInterrupts: (() => void)[] = [];
  interruptDepth = 0;
  /** How many runs on the same machine it is waiting for. */
  nestedRuns = 0;
  /** How many runs on other machines it is waiting for. */
  foreignRuns = 0;
  /** It went on to await something else with sleeps still pending, as the winner of a `Promise.race` does. */
  hasMovedOn = false;
  outcome: PromiseSettledResult<unknown> | undefined;
  isJoined = false;
  /** An `await` that left the scheduler, for its next call to report. */
  stray: Fault | undefined;

  constructor(
    readonly id: number,
    readonly name: string,
    public run: Run,
    public cpu: { readonly id: number; readonly isOnline: boolean },
    private readonly isRealTime: boolean,
  ) {
    this.context = { name, task: this, isActive: true };
  }

  get isWaiting(): boolean {
    return this.sleeps.size > 0 || this.nestedRuns > 0;
  }

  get isPinned(): boolean {
    if (this.interruptDepth > 0 || this.slots.length > 0) return true;
    const pins = ({ kind }: Hold): boolean => kind !== "pagefault" && kind !== "mutex";
    return this.holds.some(pins) || this.locals.some(({ kind }) => kind === "atomic");
  }

  /** Its newest hold of a kind. */
  holding(kind: Hold["kind"]): Hold | undefined {
    return this.holds.findLast((hold) => hold.kind === kind);
  }

  /** How many times `what` is disabled, by calls, locks and mappings. */
  count(what: Disableable): number {
    const countOfKind = (items: readonly { kind: string }[], kind: string): number =>
      items.reduce((count, item) => count + Number(item.kind === kind), 0);
    const atomics = countOfKind(this.locals, "atomic");
    const explicit = countOfKind(this.holds, what);
    if (what === "pagefault") return explicit + atomics;
    // PREEMPT_RT keeps these sections preemptible, and pins the task instead.
    const blocked = this.isRealTime ? "migrate" : "preempt";
    const implied = what === blocked ? atomics + countOfKind(this.holds, "spinlock") : 0;
    return explicit + implied + (what === "migrate" ? this.slots.length : 0);
  }

  /** The live mappings of every kind that it made in its current run. */
  mappings(): Mapping[] {
    return [...this.locals, ...this.globals].filter(({ run }) => run === this.run);
  }

  takeStray(): Fault | undefined {
    const { stray } = this;
    this.stray = undefined;
    return stray;
  }
}
