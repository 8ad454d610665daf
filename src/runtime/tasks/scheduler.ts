import type { LocalSlots } from "../mapping/local-slots.js";
import type { Config } from "../options.js";
import type { Site } from "../report/site.js";
import { strayFault } from "../report/stray.js";
import type { Stats } from "../stats.js";
import { Clock } from "./clock.js";
import { type Cpu, Cpus } from "./cpus.js";
import { findDeadlock } from "./deadlock.js";
import { Random } from "./random.js";
import { realTime } from "./real-time.js";
import type { Sleep, Task } from "./task.js";

/** A yield takes time, or a task that polls with `schedule()` would keep every timer from expiring. */
const YIELD_MICROSECONDS = 100;
/** Ticks starve timers and I/O, so the scheduler stands back now and then. */
const TURNS_BETWEEN_PAUSES = 256;

/**
 * Resumes one sleeping task at a time, each once the microtasks of the one before have drained.
 * A task that is by then neither asleep nor finished awaits something else: it has strayed.
 */
export class Scheduler {
  readonly cpus: Cpus;
  readonly clock = new Clock<Sleep>();
  readonly tasks = new Set<Task>();
  /** Absent for seed 0, which makes no choices. */
  readonly random: Random | undefined;
  readonly #awake = new Set<Task>();
  readonly #cpuWaiters = new Map<Sleep, Cpu>();
  #runnable: Sleep[] = [];
  #turns = 0;
  #isWatching = false;
  #isPaused = false;

  constructor(
    config: Config,
    private readonly stats: Stats,
    slots: LocalSlots | null,
  ) {
    this.random = config.seed === 0 ? undefined : new Random(config.seed);
    this.cpus = new Cpus(config.cpus, this.random, stats, slots);
  }

  add(task: Task): void {
    this.tasks.add(task);
    this.#awake.add(task);
  }

  remove(task: Task): void {
    this.cpus.switchOut(task);
    this.tasks.delete(task);
    this.#awake.delete(task);
    for (const joiner of task.joiners.splice(0)) this.wake(joiner);
    this.watch();
  }

  /** Puts a task on its CPU. Every call does this, since the event loop resumes tasks too. */
  switchTo(task: Task): void {
    if (!task.cpu.isOnline) {
      this.cpus.migrate(task);
      this.watch();
    }
    this.cpus.switchIn(task);
  }

  /** Suspends a task until the sleep that `enqueue` is given is woken and its turn comes. */
  sleep(task: Task, reason: string, site: Site | undefined, enqueue: (sleep: Sleep) => void): Promise<void> {
    this.stats.sleeps++;
    return this.#suspend(task, reason, site, enqueue);
  }

  firstTurn(task: Task): Promise<void> {
    return this.#suspend(task, "its first turn", undefined, (sleep) => this.wake(sleep));
  }

  yield(task: Task): Promise<void> {
    this.clock.advance(YIELD_MICROSECONDS);
    return this.sleep(task, "its turn", undefined, (sleep) => this.wake(sleep));
  }

  untilVacated(cpu: Cpu, task: Task, site: Site): Promise<void> {
    const reason = `the tasks pinned to CPU ${cpu.id}`;
    return this.sleep(task, reason, site, (sleep) => this.#cpuWaiters.set(sleep, cpu));
  }

  wake(sleep: Sleep): void {
    if (!isPending(sleep)) return;
    this.#runnable.push(sleep);
    this.watch();
  }

  /** Ends the sleeps of these tasks with an error. */
  cancelSleeps(tasks: Iterable<Task>, error: unknown): void {
    for (const task of tasks) {
      for (const sleep of task.sleeps) {
        this.#cpuWaiters.delete(sleep);
        this.#endSleep(sleep);
        sleep.cancel(error);
      }
    }
    this.#runnable = this.#runnable.filter(isPending);
    this.clock.keepOnly(isPending);
  }

  /** Asks for a look at the tasks once the microtasks have drained, before any timer or I/O. */
  watch(): void {
    if (this.#isWatching) return;
    this.#isWatching = true;
    void Promise.resolve().then(() => realTime.nextTick(() => this.#onDrained()));
  }

  #suspend(
    task: Task,
    reason: string,
    site: Site | undefined,
    enqueue: (sleep: Sleep) => void,
  ): Promise<void> {
    return new Promise((resume, cancel) => {
      const sleep: Sleep = { task, reason, site, resume, cancel };
      task.sleeps.add(sleep);
      this.#awake.delete(task);
      this.cpus.switchOut(task);
      enqueue(sleep);
      this.watch();
    });
  }

  #endSleep(sleep: Sleep): void {
    const { task } = sleep;
    task.sleeps.delete(sleep);
    if (task.sleeps.size === 0 && this.tasks.has(task)) this.#awake.add(task);
  }

  #onDrained(): void {
    this.#isWatching = false;
    for (const task of this.#awake) if (!task.isWaiting) task.stray ??= strayFault(task);
    if (this.#isPaused) return;
    this.#wakeCpuWaiters();
    if (this.#runnable.length === 0) this.clock.skipToNextTimer();
    for (const sleep of this.clock.takeDue()) this.wake(sleep);
    if (this.#runnable.length === 0) this.#onIdle();
    else this.#dispatch();
  }

  #wakeCpuWaiters(): void {
    for (const [sleep, cpu] of this.#cpuWaiters) {
      const residents = [...this.tasks].filter((task) => task.cpu === cpu);
      for (const task of residents) this.cpus.migrate(task);
      if (residents.some((task) => task.cpu === cpu)) continue;
      this.#cpuWaiters.delete(sleep);
      this.wake(sleep);
    }
  }

  #dispatch(): void {
    const sleep = this.#runnable.splice(this.random?.below(this.#runnable.length) ?? 0, 1)[0]!;
    const { task } = sleep;
    this.#endSleep(sleep);
    if (this.tasks.has(task)) {
      if (this.random) this.cpus.migrate(task);
      this.switchTo(task);
    }
    sleep.resume();
    task.run.onTurn();
    this.watch();
    if (++this.#turns % TURNS_BETWEEN_PAUSES === 0) this.#pause();
  }

  #pause(): void {
    this.#isPaused = true;
    realTime.setImmediate(() => {
      this.#isPaused = false;
      this.watch();
    });
  }

  #onIdle(): void {
    for (const run of new Set([...this.tasks].map((task) => task.run))) run.onIdle();
    if (this.#isWatching) return; // A run has just ended, which may free what the others wait for.
    const deadlock = findDeadlock([...this.tasks]);
    if (deadlock) for (const run of deadlock.runs) run.abort(deadlock.error);
  }
}

function isPending(sleep: Sleep): boolean {
  return sleep.task.sleeps.has(sleep);
}
