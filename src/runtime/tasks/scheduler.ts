import { realTime } from "../base/real-time.js";
import type { Stats } from "../config/stats.js";
import type { Journal } from "../report/journal.js";
import type { Clock } from "./clock.js";
import type { Cpu, Cpus } from "./cpus.js";
import { DeadlockWatch } from "./deadlock-watch.js";
import { FifoQueue, type Herd, type RunQueue, StrategyQueue } from "./run-queue.js";
import type { Strategy } from "./strategy.js";
import { noteStray } from "./stray.js";
import type { Sleep, Supervisor, Task, Wait } from "./task.js";

/** A yield takes time, or a task that polls with `schedule()` would keep every timer from expiring. */
const YIELD_MICROSECONDS = 100;
/** Ticks starve timers and I/O, so the scheduler stands back now and then. */
const TURNS_BETWEEN_PAUSES = 256;

const FIRST_TURN: Wait = { reason: "its first turn" };

/**
 * Resumes one sleeping task at a time, each once the microtasks of the one before have drained.
 * A task that is by then neither asleep nor finished awaits something else: it has strayed.
 */
export class Scheduler {
  readonly tasks = new Set<Task>();
  /** Those that have begun and are not over. */
  readonly runs = new Set<Supervisor>();
  readonly #queue: RunQueue;
  readonly #awake = new Set<Task>();
  /** The tasks that have run since the last look, and so the only ones that can have strayed. */
  readonly #suspects = new Set<Task>();
  readonly #drainListeners = new Set<Supervisor>();
  readonly #cpuWaiters = new Map<Sleep, Cpu>();
  readonly #deadlocks = new DeadlockWatch(() => this.watch());
  #turns = 0;
  #isWatching = false;
  #isPaused = false;

  constructor(
    readonly cpus: Cpus,
    readonly clock: Clock,
    strategy: Strategy | undefined,
    private readonly stats: Stats,
    private readonly journal: Journal | undefined,
  ) {
    this.#queue = strategy ? new StrategyQueue(strategy, clock, journal) : new FifoQueue();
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
      this.cpus.evict(task);
      this.watch();
    }
    this.cpus.switchIn(task);
    this.#suspects.add(task);
  }

  /** Suspends a task until the sleep that `enqueue` is given is woken and its turn comes. */
  sleep(task: Task, wait: Wait, enqueue: (sleep: Sleep) => void): Promise<void> {
    this.stats.sleeps++;
    return this.#suspend(task, wait, enqueue);
  }

  firstTurn(task: Task): Promise<void> {
    return this.#suspend(task, FIRST_TURN, (sleep) => this.wake(sleep));
  }

  yield(task: Task, call: Wait["call"]): Promise<void> {
    this.clock.now += YIELD_MICROSECONDS;
    return this.sleep(task, { reason: "its turn", call }, (sleep) => this.wake(sleep));
  }

  /** Wakes the sleep once no task is left on the CPU. */
  wakeWhenVacated(sleep: Sleep, cpu: Cpu): void {
    this.#cpuWaiters.set(sleep, cpu);
  }

  isVacating(cpu: Cpu): boolean {
    return [...this.#cpuWaiters.values()].includes(cpu);
  }

  /** Gives false if the sleep was woken or cancelled before. */
  wake(sleep: Sleep): boolean {
    if (sleep.state !== "blocked") return false;
    sleep.state = "ready";
    this.clock.clear(sleep);
    this.#queue.add(sleep);
    this.watch();
    return true;
  }

  wakeHerd(herd: Herd): void {
    this.#queue.addHerd(herd);
    this.watch();
  }

  /** Ends the sleeps of these tasks without resuming them, and gives the sleeps. */
  dropSleeps(tasks: Iterable<Task>): Sleep[] {
    const sleeps = [...tasks].flatMap((task) => [...task.sleeps]);
    for (const sleep of sleeps) {
      this.#cpuWaiters.delete(sleep);
      this.clock.clear(sleep);
      this.#endSleep(sleep);
    }
    this.#queue.prune();
    return sleeps;
  }

  /** Calls the run's `onDrained` once, when the microtasks have drained and before the next turn. */
  whenDrained(run: Supervisor): void {
    this.#drainListeners.add(run);
  }

  /** Asks for a look at the tasks once the microtasks have drained, before any timer or I/O. */
  watch(): void {
    if (this.#isWatching) return;
    this.#isWatching = true;
    void Promise.resolve().then(() => realTime.nextTick(() => this.#onDrained()));
  }

  /** Has the next look include a task that stopped waiting for a run. */
  suspect(task: Task): void {
    this.#suspects.add(task);
    this.watch();
  }

  #suspend(task: Task, wait: Wait, enqueue: (sleep: Sleep) => void): Promise<void> {
    return new Promise((resume, cancel) => {
      const sleep: Sleep = { task, wait, state: "blocked", due: undefined, resume, cancel };
      task.sleeps.add(sleep);
      this.#deadlocks.onSleep(task);
      this.#awake.delete(task);
      this.cpus.switchOut(task);
      this.journal?.open(sleep, task, "sleep", `waits for ${wait.reason}`, wait.site);
      enqueue(sleep);
      this.watch();
    });
  }

  #endSleep(sleep: Sleep): void {
    const { task } = sleep;
    sleep.state = "over";
    task.sleeps.delete(sleep);
    if (task.sleeps.size === 0 && this.tasks.has(task)) this.#awake.add(task);
    this.journal?.close(sleep);
  }

  #onDrained(): void {
    this.#isWatching = false;
    this.#deadlocks.onDrained();
    this.#noteStrays();
    if (this.#drainListeners.size > 0) {
      const runs = [...this.#drainListeners];
      this.#drainListeners.clear();
      for (const run of runs) run.onDrained();
      if (this.#isWatching) return; // A run has ended, and whoever waits for it goes first.
    }
    if (this.#isPaused) return;
    const sleep = this.#nextTurn();
    if (sleep) this.#dispatch(sleep);
    else this.#onIdle();
  }

  #noteStrays(): void {
    for (const task of this.#suspects) {
      if (task.isWaiting || task.foreignRuns > 0 || !this.tasks.has(task)) continue;
      noteStray(task);
      task.run.onStray(task);
    }
    this.#suspects.clear();
  }

  /** The next sleep to resume, with its task on a CPU. */
  #nextTurn(): Sleep | undefined {
    for (;;) {
      this.#wakeCpuWaiters();
      let sleep = this.#takeReady();
      if (!sleep) {
        this.clock.skipToNextTimer();
        sleep = this.#takeReady();
      }
      if (!sleep) return undefined;
      const { task } = sleep;
      if (this.tasks.has(task)) {
        this.cpus.offerMove(task, "resume");
        this.switchTo(task);
      }
      if (!sleep.wait.requeueIfVain?.(sleep)) return sleep;
      sleep.state = "blocked";
      this.cpus.switchOut(task);
    }
  }

  #takeReady(): Sleep | undefined {
    for (const sleep of this.clock.takeDue()) {
      sleep.state = "ready";
      this.#queue.add(sleep);
    }
    return this.#queue.take();
  }

  #wakeCpuWaiters(): void {
    for (const [sleep, cpu] of this.#cpuWaiters) {
      const residents = [...this.tasks].filter((task) => task.cpu === cpu);
      for (const task of residents) this.cpus.evict(task);
      if (residents.some((task) => task.cpu === cpu)) continue;
      this.#cpuWaiters.delete(sleep);
      this.wake(sleep);
    }
  }

  #dispatch(sleep: Sleep): void {
    const { task } = sleep;
    this.#endSleep(sleep);
    sleep.resume();
    task.run.onTurn();
    this.watch();
    this.#deadlocks.onResume(task); // Last, since the lines above make promises too.
    if (++this.#turns % TURNS_BETWEEN_PAUSES === 0) this.#pause();
  }

  #pause(): void {
    this.#isPaused = true;
    realTime.setImmediate(() => {
      this.#isPaused = false;
      this.watch();
    });
  }

  /** The machine is stuck unless some task can still come back from the event loop, or be woken from it. */
  #onIdle(): void {
    for (const run of [...this.runs]) run.onIdle();
    if (this.#isWatching) return; // A run has just ended, which may free what the others wait for.
    for (const task of this.#awake) if (!task.isWaiting && task.run.expects(task)) return;
    const blocked = [...this.tasks].filter(({ sleeps }) => sleeps.size > 0);
    if (blocked.length > 0) this.#deadlocks.onAllBlocked(blocked, this.runs);
  }
}
