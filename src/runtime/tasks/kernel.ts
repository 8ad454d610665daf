import type { Queue } from "../base/queue.js";
import { SiteBudget } from "../base/site-budget.js";
import { type Layout, computeLayout } from "../config/layout.js";
import type { Config } from "../config/options.js";
import { createStats } from "../config/stats.js";
import { AddressSpace } from "../mapping/address-space.js";
import type { Mapping } from "../mapping/mapping.js";
import { PhysicalMemory } from "../memory/physical.js";
import { Journal } from "../report/journal.js";
import type { HighmemViolation } from "../report/violation.js";
import { Clock } from "./clock.js";
import { Cpus } from "./cpus.js";
import { LockOrder } from "./lock-order.js";
import { Locks } from "./locks.js";
import { PoolQueue } from "./pool-queue.js";
import type { Completion } from "./primitives.js";
import { Scheduler } from "./scheduler.js";
import { type Exploration, UniformStrategy } from "./strategy.js";
import { type Sleep, type Supervisor, Task } from "./task.js";

export interface CompletionState {
  /** Infinite after `complete_all`. */
  done: number;
  readonly waiters: Queue<Sleep>;
}

/** All the state of one machine. `Machine` is its public face. */
export class Kernel {
  readonly layout: Layout;
  readonly stats = createStats();
  readonly violations: HighmemViolation[] = [];
  readonly warnings = new Set<string>();
  readonly memory: PhysicalMemory;
  readonly space: AddressSpace;
  readonly scheduler: Scheduler;
  readonly poolQueue: PoolQueue | null;
  readonly locks: Locks;
  readonly lockOrder = new LockOrder();
  readonly completions = new WeakMap<Completion, CompletionState>();
  readonly sites: SiteBudget;
  /** Only with the option `trace`. */
  readonly journal: Journal | undefined;
  #tasksMade = 0;

  constructor(
    readonly config: Config,
    readonly exploration?: Exploration,
  ) {
    const { stats } = this;
    const layout = (this.layout = computeLayout(config));
    const strategy = exploration?.strategy ?? (config.seed ? new UniformStrategy(config.seed) : undefined);
    const clock = new Clock();
    const journal = (this.journal = config.trace ? new Journal(clock) : undefined);
    this.sites = new SiteBudget(config.positions === "all");
    this.memory = new PhysicalMemory(config, layout);
    const space = new AddressSpace(config, layout, stats, (): number => cpus.online.length);
    space.observer = journal;
    this.space = space;
    const cpus = new Cpus(config.cpus, strategy, stats, space.slots, journal);
    this.scheduler = new Scheduler(cpus, clock, strategy, stats, journal);
    this.poolQueue = space.pool && new PoolQueue(space.pool, this.scheduler, stats);
    this.locks = new Locks(this.scheduler, journal);
  }

  createTask<Run extends Supervisor>(
    name: string,
    run: Run,
    cpu = this.scheduler.cpus.online[0]!,
  ): Task<Run> {
    const task = new Task(this.#tasksMade++, name, run, cpu, this.config.preemptRt);
    this.scheduler.add(task);
    return task;
  }

  liveMappings(): Mapping[] {
    return [...this.space.globals.live, ...[...this.scheduler.tasks].flatMap(({ locals }) => locals)];
  }
}
