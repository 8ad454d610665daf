import { isPromise } from "node:util/types";
import { checkFunction } from "../arguments.js";
import type { Kernel } from "../kernel.js";
import { reclaim } from "../mapping/release.js";
import { recordLeaks } from "../report/leaks.js";
import { record } from "../report/report.js";
import { unbury } from "../report/suppressed.js";
import { HighmemViolation } from "../report/violation.js";
import type { Cpu } from "./cpus.js";
import { DEADLOCK, stuckError } from "./deadlock.js";
import { whenNodeRunsDry } from "./run-dry.js";
import { type Context, Task, contexts } from "./task.js";

/** Once a task has died, the rest get this many turns to finish: they may be polling for it. */
const TURNS_AFTER_A_DEATH = 10_000;

interface Failure {
  readonly error: unknown;
  /** The task that died of it. Joining that task takes the failure over. */
  readonly task?: Task | undefined;
}

/** A function and the tasks that it starts. Leaks and failures are charged to a run, not to its machine. */
export class Run {
  readonly violations: HighmemViolation[] = [];
  readonly #tasks = new Set<Task>();
  readonly #failures: Failure[] = [];
  #main: Task | undefined;
  #mainOutcome: PromiseSettledResult<unknown> | undefined;
  #eventLoopTask: Task | undefined;
  /** The run that `#main` goes back to, if it is only on loan. */
  #lender: Run | undefined;
  #waiter: Task | undefined;
  #tasksStarted = 0;
  #turnsSinceDeath = 0;
  #isOver = false;
  #onOver: (() => void) | undefined;
  #stopWatchingNode: (() => void) | undefined;

  /** An endless run holds the code outside any `machine.run`. */
  constructor(
    readonly kernel: Kernel,
    private readonly lifetime: "bounded" | "endless" = "bounded",
  ) {}

  get isOver(): boolean {
    return this.#isOver;
  }

  /** What went wrong and was not taken over by a `join`, oldest first. */
  get errors(): unknown[] {
    return this.#failures.filter((failure) => this.#isOpen(failure)).map(({ error }) => error);
  }

  /** Runs `fn` as a new task, and settles once the run is over. */
  async execute<T>(fn: () => T | PromiseLike<T>): Promise<T> {
    checkFunction("run", "fn", fn);
    const caller = contexts.getStore()?.task;
    if (caller?.run.kernel === this.kernel) this.#keepWaiting(caller);
    this.#begin(this.#createTask('task "main"', this.kernel.scheduler.cpus.online[0]!), fn);
    await this.untilOver();
    const { errors } = this;
    if (errors.length > 0) throw errors[0];
    return (this.#mainOutcome as PromiseFulfilledResult<T>).value;
  }

  /** Runs `fn` in a task of another run, whose addresses therefore stay valid. */
  borrow(task: Task, fn: () => unknown): void {
    this.#lender = task.run;
    task.run = this;
    this.#begin(task, fn);
  }

  async untilOver(): Promise<void> {
    if (!this.#isOver) await new Promise<void>((resolve) => (this.#onOver = resolve));
  }

  spawn(fn: () => unknown, cpu: Cpu, kind: string, name = `${kind}/${this.#tasksStarted + 1}`): Task {
    const task = this.#createTask(`task "${name}"`, cpu);
    this.#tasksStarted++;
    this.#tasks.add(task);
    this.kernel.scheduler.firstTurn(task).then(
      () => this.#start(task, fn),
      () => undefined, // The run was aborted before the task began.
    );
    return task;
  }

  /** The stand-in task for code that no live task owns: a script, or a callback whose task has ended. */
  eventLoopTask(): Task {
    const name = this.lifetime === "endless" ? "the top-level task" : "a callback";
    return (this.#eventLoopTask ??= this.#createTask(name, this.kernel.scheduler.cpus.online[0]!));
  }

  /** Whether an awake task can be counted on to run again. */
  expects(task: Task): boolean {
    return task !== this.#eventLoopTask || (this.lifetime === "endless" && this.#tasks.size > 0);
  }

  /** Adds a failure: last, or just before the error `buriedBy`, which it is older than. */
  fail(error: unknown, task?: Task, buriedBy?: unknown): void {
    const known = this.#failures.some((failure) => failure.error === error && this.#isOpen(failure));
    if (known || this.lifetime === "endless") return;
    const later = buriedBy ? this.#failures.findIndex((failure) => failure.error === buriedBy) : -1;
    this.#failures.splice(later < 0 ? this.#failures.length : later, 0, { error, task });
  }

  /** Takes an error that no caller can catch. Outside a run there is nothing to reject, so it is printed. */
  failUnheard(context: Context, error: unknown): void {
    if (this.lifetime === "bounded") return this.fail(error);
    const reason = error instanceof HighmemViolation ? error.message : String(error);
    process.emitWarning(`${context.name} failed: ${reason}`, "HighmemWarning");
  }

  /** Aborts a run that will not end, and says what each of its tasks waits for. */
  giveUp(headline: string): void {
    if (!this.#isOver) this.abort(stuckError(headline, [...this.#tasks]));
  }

  onTurn(): void {
    const death = this.#failures.find((failure) => failure.task && this.#isOpen(failure));
    if (death && ++this.#turnsSinceDeath > TURNS_AFTER_A_DEATH) this.abort(death.error);
  }

  /** With `fn` dead and nothing left to run, the remaining tasks would wait for it for ever. */
  onIdle(): void {
    if (this.#mainOutcome?.status === "rejected" && !this.#isOver) this.abort(this.#mainOutcome.reason);
  }

  /** Ends the run now. Its sleeping tasks wake with `error`, and what it had mapped is no leak. */
  abort(error: unknown): void {
    this.fail(error);
    const tasks = [...this.#tasks];
    this.kernel.scheduler.cancelSleeps(this.#eventLoopTask ? [...tasks, this.#eventLoopTask] : tasks, error);
    for (const task of tasks) {
      task.locals.filter(({ run }) => run === this).forEach(reclaim);
      this.#retire(task, { status: "rejected", reason: error });
    }
    if (this.lifetime === "endless") return;
    this.kernel.globals.madeIn(this).forEach(reclaim);
    this.#finish();
  }

  /** A task of an outer run that awaits this one is waiting inside the runtime, and has not strayed. */
  #keepWaiting(task: Task): void {
    this.#waiter = task;
    task.nestedRuns++;
  }

  #isOpen({ task }: Failure): boolean {
    return task === this.#main || !task?.isJoined;
  }

  #createTask(name: string, cpu: Cpu): Task {
    const task = new Task(name, this, cpu);
    this.kernel.scheduler.add(task);
    return task;
  }

  #begin(main: Task, fn: () => unknown): void {
    this.#main = main;
    this.#tasks.add(main);
    this.#stopWatchingNode = whenNodeRunsDry(() => this.giveUp(DEADLOCK));
    this.#start(main, fn);
  }

  #start(task: Task, fn: () => unknown): void {
    if (!this.#tasks.has(task)) return;
    const fulfil = (value: unknown): void => this.#end(task, { status: "fulfilled", value });
    const reject = (thrown: unknown): void => {
      const { original, violation } = unbury(thrown);
      this.#end(task, { status: "rejected", reason: original }, violation);
    };
    let result: unknown;
    try {
      result = contexts.run(task.context, () => adoptThenable(fn()));
    } catch (error) {
      return reject(error);
    }
    if (isPromise(result)) result.then(fulfil, reject);
    else fulfil(result);
  }

  #end(task: Task, outcome: PromiseSettledResult<unknown>, buriedBy?: unknown): void {
    if (!this.#tasks.has(task)) return;
    const stray = task.takeStray();
    const strayed = stray && record(stray, task.context, stray.mapping?.mappedAt);
    if (outcome.status === "rejected") this.fail(outcome.reason, task, buriedBy);
    const leak = recordLeaks(
      task.locals.filter(({ run }) => run === this),
      task.context.name,
    );
    const violation = strayed ?? leak;
    const verdict: PromiseSettledResult<unknown> =
      violation && outcome.status === "fulfilled" ? { status: "rejected", reason: violation } : outcome;
    this.#retire(task, verdict);
    if (this.lifetime === "endless") {
      if (verdict.status === "rejected" && !task.isJoined) this.failUnheard(task.context, verdict.reason);
    } else if (this.#tasks.size === 0) this.#finish();
    else if (outcome.status === "rejected" && this.violations.includes(outcome.reason as HighmemViolation)) {
      this.abort(outcome.reason);
    }
  }

  #retire(task: Task, outcome: PromiseSettledResult<unknown>): void {
    this.#tasks.delete(task);
    if (task === this.#main) this.#mainOutcome = outcome;
    if (task === this.#main && this.#lender) {
      task.run = this.#lender;
      return this.#keepWaiting(task);
    }
    for (const [what, count] of Object.entries(task.disabled)) {
      if (count > 0) this.kernel.warnings.add(`${task.context.name} ended without ${what}_enable()`);
    }
    task.outcome = outcome;
    task.context.isActive = false;
    this.kernel.scheduler.remove(task);
  }

  #finish(): void {
    recordLeaks([...(this.#eventLoopTask?.locals ?? []), ...this.kernel.globals.madeIn(this)], "the run");
    if (this.#eventLoopTask) this.kernel.scheduler.remove(this.#eventLoopTask);
    this.#eventLoopTask = undefined;
    if (this.#waiter) this.#waiter.nestedRuns--;
    this.#waiter = undefined;
    this.kernel.scheduler.watch();
    this.#isOver = true;
    this.#stopWatchingNode?.();
    this.#onOver?.();
  }
}

function adoptThenable(value: unknown): unknown {
  const isThenable = typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === "function";
  return isThenable ? Promise.resolve(value) : value;
}
