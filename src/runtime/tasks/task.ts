import { AsyncLocalStorage } from "node:async_hooks";
import type { Mapping } from "../mapping/mapping.js";
import type { Site } from "../report/site.js";
import type { Fault } from "../report/violation.js";
import type { Cpu } from "./cpus.js";
import type { Run } from "./run.js";

/** A task, or an interrupt on top of one. A local address is valid in exactly one context. */
export interface Context {
  readonly name: string;
  readonly task: Task;
  isActive: boolean;
}

/** Follows code across `await`, which is what lets machines run side by side. */
export const contexts = new AsyncLocalStorage<Context>();

/** One wait of a task inside the runtime. */
export interface Sleep {
  readonly task: Task;
  /** Completes "waits for …". */
  readonly reason: string;
  readonly site: Site | undefined;
  readonly resume: () => void;
  readonly cancel: (error: unknown) => void;
}

export const DISABLEABLE = ["preempt", "pagefault", "migrate"] as const;
export type Disableable = (typeof DISABLEABLE)[number];

export class Task {
  readonly context: Context;
  /** The checker's view: every live local and atomic mapping, oldest first, with or without a slot. */
  readonly locals: Mapping[] = [];
  /** The hardware's view: the frame in each slot taken. A CPU shows these while it runs the task. */
  readonly slots: number[] = [];
  /** Only the explicit `*_disable()` calls. What mappings add is derived, so it cannot drift. */
  readonly disabled: Record<Disableable, number> = { preempt: 0, pagefault: 0, migrate: 0 };
  /** More than one under `Promise.all`. */
  readonly sleeps = new Set<Sleep>();
  readonly joiners: Sleep[] = [];
  interruptDepth = 0;
  /** How many runs on the same machine it is waiting for. */
  nestedRuns = 0;
  outcome: PromiseSettledResult<unknown> | undefined;
  isJoined = false;
  /** An `await` that left the scheduler and has yet to be reported. */
  stray: Fault | undefined;

  constructor(
    name: string,
    public run: Run,
    public cpu: Cpu,
  ) {
    this.context = { name, task: this, isActive: true };
  }

  get isWaiting(): boolean {
    return this.sleeps.size > 0 || this.nestedRuns > 0;
  }

  get isPinned(): boolean {
    return this.count("migrate") > 0 || this.count("preempt") > 0 || this.interruptDepth > 0;
  }

  /** How many times `what` is disabled, by calls and by mappings. */
  count(what: Disableable): number {
    const atomics = this.locals.filter(({ kind }) => kind === "atomic").length;
    const blockedByAtomics = this.run.kernel.config.preemptRt ? "migrate" : "preempt";
    const fromAtomics = what === "pagefault" || what === blockedByAtomics ? atomics : 0;
    return this.disabled[what] + fromAtomics + (what === "migrate" ? this.slots.length : 0);
  }

  /** The live mappings of every kind that it made in its current run. */
  mappings(): Mapping[] {
    return [...this.locals, ...this.run.kernel.globals.live].filter(
      ({ context, run }) => context.task === this && run === this.run,
    );
  }

  takeStray(): Fault | undefined {
    const { stray } = this;
    this.stray = undefined;
    return stray;
  }
}
