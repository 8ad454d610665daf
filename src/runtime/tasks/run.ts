import { isPromise } from "node:util/types";
import { checkFunction } from "../base/arguments.js";
import { printWarningOnce } from "../base/warnings.js";
import type { Mapping } from "../mapping/mapping.js";
import { unbury } from "../report/suppressed.js";
import { HighmemViolation } from "../report/violation.js";
import { undoingCall } from "./atomic.js";
import { inheritedContext, runInContext } from "./contexts.js";
import type { Cpu } from "./cpus.js";
import { DEADLOCK, stuckError } from "./deadlock.js";
import { watchEventLoop } from "./event-loop.js";
import type { Kernel } from "./kernel.js";
import { describeLeaks } from "./leaks.js";
import { Ledger } from "./ledger.js";
import { Leftovers } from "./leftovers.js";
import { OutsideWork } from "./outside-work.js";
import { whenNodeRunsDry } from "./run-dry.js";
import { takeStrayOf } from "./stray.js";
import type { Context, Hold, Sleep, Supervisor, Task } from "./task.js";

/**
 * How many turns a run allows for what may never end: the tasks that poll for one that has died, and the calls
 * that nobody awaits once every task has ended.
 */
const TURNS_OF_GRACE = 10_000;

/** A function and the tasks that it starts. Leaks and failures are charged to a run, not to its machine. */
export class Run implements Supervisor {
  readonly ledger: Ledger;
  readonly leftovers: Leftovers<Run>;
  readonly outsideWork = new OutsideWork();
  readonly isEndless: boolean;
  /** Set if it was ended early, by `abort` or by `halt`. */
  stopped: { readonly reason: unknown; readonly isHalt: boolean } | undefined;
  readonly #tasks = new Set<Task<Run>>();
  /** The runs that its tasks have started, on any machine. */
  readonly #children = new Set<Run>();
  /** What to undo when it is over. */
  readonly #cleanups: (() => void)[] = [];
  #main: Task<Run> | undefined;
  #mainOutcome: PromiseSettledResult<unknown> | undefined;
  /** The run that `#main` goes back to, if it is only on loan. */
  #lender: Run | undefined;
  #tasksStarted = 0;
  #turnsSinceDeath = 0;
  #turnsSinceLastTask = 0;
  #isOver = false;
  #onOver: (() => void) | undefined;

  /** An endless run holds the code outside any `machine.run`. */
  constructor(
    readonly kernel: Kernel,
    lifetime: "bounded" | "endless" = "bounded",
  ) {
    this.isEndless = lifetime === "endless";
    this.ledger = new Ledger(kernel, this.isEndless);
    const name = this.isEndless ? "the top-level task" : "a callback";
    this.leftovers = new Leftovers<Run>(() => kernel.createTask(name, this));
  }

  get isOver(): boolean {
    return this.#isOver;
  }

  /** What went wrong and was not taken over by a `join`, oldest first. */
  get errors(): unknown[] {
    return this.ledger.failures.errors;
  }

  /** Its tasks that have not ended, and those of the runs that they started. */
  get liveTasks(): Task[] {
    return [...this.#tasks, ...[...this.#children].flatMap((child) => child.liveTasks)];
  }

  /** Runs `fn` as a new task, and settles once the run is over. */
  async execute<T>(fn: () => T | PromiseLike<T>): Promise<T> {
    checkFunction("run", "fn", fn);
    const caller = callingContext()?.task;
    if (caller) {
      this.#descendFrom(caller.run);
      this.#keepWaiting(caller);
    }
    this.#begin(this.kernel.createTask('task "main"', this), fn);
    await this.untilOver();
    const { errors } = this;
    if (errors.length > 0) throw errors[0];
    return (this.#mainOutcome as PromiseFulfilledResult<T>).value;
  }

  /** Runs `fn` in a task of another run, whose addresses therefore stay valid. */
  borrow(task: Task<Run>, fn: () => unknown): void {
    this.#lender = task.run;
    this.#descendFrom(task.run);
    task.run = this;
    this.#begin(task, fn);
  }

  async untilOver(): Promise<void> {
    if (!this.#isOver) await new Promise<void>((resolve) => (this.#onOver = resolve));
  }

  /** Calls `cleanup` as the run ends, before anybody who waits for it goes on. */
  whenOver(cleanup: () => void): void {
    if (this.#isOver) cleanup();
    else this.#cleanups.push(cleanup);
  }

  spawn(fn: () => unknown, cpu: Cpu, kind: string, name = `${kind}/${this.#tasksStarted + 1}`): Task<Run> {
    const task = this.kernel.createTask(`task "${name}"`, this, cpu);
    this.#tasksStarted++;
    this.#tasks.add(task);
    this.kernel.scheduler.firstTurn(task).then(
      () => this.#start(task, fn),
      () => undefined, // The run was aborted before the task began.
    );
    return task;
  }

  expects(task: Task): boolean {
    return !this.leftovers.isStandIn(task) || (this.isEndless && this.#tasks.size > 0);
  }

  /** Aborts a run that will not end, and says what each of its tasks waits for. */
  giveUp(headline: string): void {
    if (!this.#isOver) this.abort(stuckError(headline, [...this.#tasks]));
  }

  /** A call that nobody awaited may map after its run is over, when nothing is left to reject. */
  onStray(task: Task): void {
    if (!this.#isOver || this.stopped || !this.leftovers.isStandIn(task)) return;
    const mappings = task.locals.filter(({ isExcused }) => !isExcused);
    for (const leak of describeLeaks(mappings, "a call that outlived its run")) {
      printWarningOnce(new HighmemViolation(leak, task.context, leak.mapping.mappedAt).message);
    }
  }

  onTurn(): void {
    const death = this.ledger.failures.unjoinedDeath;
    if (death && ++this.#turnsSinceDeath > TURNS_OF_GRACE) this.abort(death.error);
  }

  /** Every task has ended. The run goes on while a call that nobody awaited is asleep. */
  onDrained(): void {
    if (this.#isOver || this.#tasks.size > 0) return;
    if (this.leftovers.areAsleep && ++this.#turnsSinceLastTask <= TURNS_OF_GRACE) {
      this.kernel.scheduler.whenDrained(this);
    } else this.#finish();
  }

  /** Nothing is left that could wake a call that nobody awaited, or a task that waits for a dead `fn`. */
  onIdle(): void {
    if (this.#isOver) return;
    if (this.#tasks.size === 0) this.#finish();
    else if (this.#mainOutcome?.status === "rejected") this.abort(this.#mainOutcome.reason);
  }

  /** Ends the run now. Its sleeping tasks wake with `error`, and what it had mapped is no leak. */
  abort(error: unknown): void {
    for (const child of this.#children) child.abort(error);
    for (const { wait, cancel } of this.#stop(error, false)) {
      wait.call?.result?.catch(() => undefined); // The run reports it, so it is no unhandled rejection.
      cancel(error);
    }
  }

  /** As `abort`, for code that nobody waits for any more. Its sleeps and the runs that it started never settle. */
  halt(reason: unknown): void {
    for (const child of this.#children) {
      child.#onOver = undefined;
      child.halt(reason);
    }
    this.#stop(reason, true);
  }

  #stop(reason: unknown, isHalt: boolean): Sleep[] {
    const { scheduler, space, locks } = this.kernel;
    this.ledger.fail(reason);
    const tasks = [...this.#tasks];
    const sleeps = scheduler.dropSleeps([...tasks, ...this.leftovers.tasks]);
    for (const task of tasks) {
      space.reclaimAll(this.#localsOf(task));
      if (!this.#isOnLoan(task)) for (const hold of task.holds.toReversed()) locks.drop(task, hold);
      this.#retire(task, { status: "rejected", reason });
    }
    if (this.isEndless) return sleeps;
    this.stopped ??= { reason, isHalt };
    space.reclaimAll([...this.leftovers.locals, ...space.globals.madeIn(this)]);
    this.#finish();
    return sleeps;
  }

  #descendFrom(parent: Run): void {
    if (parent.isEndless || parent.#isOver) return;
    parent.#children.add(this);
    this.#cleanups.push(() => parent.#children.delete(this));
  }

  /** A task of an outer run that awaits this one is waiting inside the runtime, and has not strayed. */
  #keepWaiting(task: Task<Run>): void {
    this.#cleanups.push(waitElsewhere(task, task.run.kernel === this.kernel ? "nestedRuns" : "foreignRuns"));
  }

  #isOnLoan(task: Task): boolean {
    return task === this.#main && this.#lender !== undefined;
  }

  #localsOf(task: Task): Mapping[] {
    return task.locals.filter(({ run }) => run === this);
  }

  #begin(main: Task<Run>, fn: () => unknown): void {
    const { runs } = this.kernel.scheduler;
    this.#main = main;
    this.#tasks.add(main);
    runs.add(this);
    this.#cleanups.push(
      () => runs.delete(this),
      whenNodeRunsDry(() => this.giveUp(DEADLOCK)),
      watchEventLoop(),
    );
    this.#start(main, fn);
  }

  #start(task: Task<Run>, fn: () => unknown): void {
    if (!this.#tasks.has(task)) return;
    const fulfil = (value: unknown): void => this.#end(task, { status: "fulfilled", value });
    const reject = (thrown: unknown): void => {
      const { original, violation } = unbury(thrown);
      this.#end(task, { status: "rejected", reason: original }, violation);
    };
    let result: unknown;
    try {
      result = runInContext(task.context, () => adoptThenable(fn()));
    } catch (error) {
      return reject(error);
    }
    if (isPromise(result)) result.then(fulfil, reject);
    else fulfil(result);
  }

  #end(task: Task<Run>, outcome: PromiseSettledResult<unknown>, buriedBy?: unknown): void {
    if (!this.#tasks.has(task)) return;
    const { ledger } = this;
    const strayed = this.#recordStray(task);
    if (outcome.status === "rejected") {
      ledger.fail(outcome.reason, task, buriedBy);
      this.kernel.journal?.noteFailure(task, outcome.reason, `throws ${nameOf(outcome.reason)}`);
    }
    const leak = ledger.recordLeaks(this.#localsOf(task), task.name);
    const violation = strayed ?? leak;
    const verdict: PromiseSettledResult<unknown> =
      violation && outcome.status === "fulfilled" ? { status: "rejected", reason: violation } : outcome;
    this.#retire(task, verdict);
    if (this.isEndless) {
      if (verdict.status === "rejected" && !task.isJoined) ledger.failUnheard(task.context, verdict.reason);
    } else if (this.#tasks.size === 0) this.#windDown();
    else if (
      outcome.status === "rejected" &&
      ledger.violations.includes(outcome.reason as HighmemViolation)
    ) {
      this.abort(outcome.reason);
    }
  }

  /** The mappings of a lender are not leaked, so an `await` across one is this run's mistake. */
  #recordStray(task: Task): HighmemViolation | undefined {
    const lent = task.locals.findLast(({ run, stray }) => run !== this && stray?.isReported === false);
    const fault = task.takeStray() ?? (lent && takeStrayOf(lent));
    return fault && this.ledger.record(fault, task.context, fault.mapping?.mappedAt);
  }

  #retire(task: Task<Run>, outcome: PromiseSettledResult<unknown>): void {
    this.#tasks.delete(task);
    if (task === this.#main) this.#mainOutcome = outcome;
    if (task === this.#main && this.#lender) {
      task.run = this.#lender;
      return this.#keepWaiting(task);
    }
    // A mutex stays locked, so that whoever wants it next is told who took it.
    this.#recordUnbalanced(task, (hold) => hold.kind !== "mutex" || this.isEndless);
    if (!this.isEndless) this.leftovers.keep(task);
    task.outcome = outcome;
    task.context.isActive = false;
    this.kernel.scheduler.remove(task);
  }

  #recordUnbalanced(task: Task, isDue: (hold: Hold) => boolean = () => true): void {
    this.ledger.recordUnbalanced(task, task.holds.filter(isDue), (hold) => {
      const lock = hold.lock ? ` of ${hold.lock.toString()}` : "";
      return `${task.name} ended without ${undoingCall(hold)}()${lock}`;
    });
  }

  /** A lender goes on at once, and what it left asleep is its own. */
  #windDown(): void {
    if (this.#lender && !this.leftovers.areAsleep) return this.#finish();
    this.kernel.scheduler.whenDrained(this);
    this.kernel.scheduler.watch();
  }

  #finish(): void {
    const { scheduler, space } = this.kernel;
    this.ledger.recordLeaks([...this.leftovers.locals, ...space.globals.madeIn(this)], "the run");
    for (const task of this.leftovers.tasks) this.#recordUnbalanced(task);
    this.leftovers.clear(scheduler);
    scheduler.watch();
    this.#isOver = true;
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
    this.#onOver?.();
  }
}

/** The context that the calling code was started in. It may have ended since. */
export function callingContext(): Context<Run> | undefined {
  return inheritedContext() as Context<Run> | undefined;
}

/** Counts a task as waiting for a run, until the function that this gives is called. */
export function waitElsewhere(task: Task<Run>, counter: "nestedRuns" | "foreignRuns"): () => void {
  task[counter]++;
  return () => {
    task[counter]--;
    task.run.kernel.scheduler.suspect(task);
  };
}

function adoptThenable(value: unknown): unknown {
  const isThenable = typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === "function";
  return isThenable ? Promise.resolve(value) : value;
}

function nameOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.name : "a value";
}
