import type { RunnerTestCase } from "vitest";
import { realTime } from "../runtime/base/real-time.js";
import { unbury } from "../runtime/report/suppressed.js";
import { LateContext, inheritedContext, runInContext } from "../runtime/tasks/contexts.js";
import { currentContext } from "../runtime/tasks/current.js";
import { describeStuck } from "../runtime/tasks/deadlock.js";
import type { Kernel } from "../runtime/tasks/kernel.js";
import { Run, callingContext } from "../runtime/tasks/run.js";
import { answerForSharedTasks } from "./shared-tasks.js";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** One attempt of a test, hooks and fixtures included, as a task on a machine. */
export class TestRun {
  readonly #context = new LateContext(inheritedContext());
  readonly #errorsBefore: number;
  readonly #cutShort = new Error("the test has already ended");
  #run: Run | undefined;
  #endAttempt: (() => void) | undefined;
  #hasFixtures = false;
  #endsWithFixtures = false;

  constructor(private readonly test: RunnerTestCase) {
    this.#errorsBefore = test.result?.errors?.length ?? 0;
  }

  /** Makes the rest of the attempt a task on this machine. A fixture chooses it, so the attempt may have begun. */
  moveTo(kernel: Kernel): void {
    if (this.#run) return;
    const run = (this.#run = new Run(kernel));
    kernel.sites.refill();
    answerForSharedTasks(run, callingContext()?.task.run);
    const main = (): Promise<void> => {
      this.#context.target = currentContext();
      return new Promise((resolve) => (this.#endAttempt = resolve));
    };
    run.execute(main).catch(() => undefined); // `run.errors` has them all.
  }

  /** Calls `runTest` in the test's context, and throws what the run has found. */
  async supervise(runTest: () => Promise<void>): Promise<void> {
    await runInContext(this.#context, runTest);
    if (this.#hasFixtures && this.test.result?.state === "pass") this.#endsWithFixtures = true;
    else await this.#conclude();
  }

  /**
   * Keeps the run going until `use` settles, which is when the later fixtures have been torn down. Under an
   * `aroundEach` of the user's, that is after every hook has returned.
   */
  async outlastFixtures(use: () => Promise<void>): Promise<void> {
    this.#hasFixtures = true;
    await use();
    this.#hasFixtures = false;
    if (this.#endsWithFixtures) await this.#conclude();
  }

  /** What the run finds is added after the test's own errors, which vitest has recorded by now. */
  async #conclude(): Promise<void> {
    const run = this.#run;
    if (!run) return;
    if (!run.isOver) await this.#windDown(run);
    throwAll(this.#collectFailures(run));
  }

  async #windDown(run: Run): Promise<void> {
    const { test } = this;
    if (test.result?.state !== "pass") {
      this.#explainTimeout(run);
      // A test that failed or skipped itself never reached its unmaps, nor the signal for its tasks to stop.
      return run.halt(this.#cutShort);
    }
    // Whatever is still held is a leak. That vitest itself awaited something since is not the test's doing.
    this.#context.target?.task.takeStray();
    limitRemainingTasks(run, test.timeout);
    this.#endAttempt?.();
    await new Promise<void>((resolve) => run.whenOver(resolve));
  }

  /** Adds what the tasks were waiting for to vitest's error. */
  #explainTimeout(run: Run): void {
    const errors = this.test.result?.errors?.slice(this.#errorsBefore) ?? [];
    const timeout = errors.find(({ message }) => /^(Test|Hook) timed out/.test(message));
    const tasks = run.liveTasks;
    const isWorthTelling = tasks.length > 1 || tasks.some((task) => task.isWaiting || task.foreignRuns > 0);
    if (!timeout || !isWorthTelling) return;
    const waits = describeStuck("When it timed out:", tasks);
    timeout.message += `\n${waits}`;
    // Some reporters show only the stack.
    timeout.stack = timeout.stack?.replace("\n", () => `\n${waits}\n`);
  }

  #collectFailures(run: Run): unknown[] {
    const { test } = this;
    const { violations, warnings } = run.ledger;
    const buried = takeBuriedErrors(test, this.#errorsBefore);
    const shown = new Set(
      [...(test.result?.errors?.slice(this.#errorsBefore) ?? []), ...buried].map(messageOf),
    );
    const found = new Set<unknown>([...run.errors, ...violations, ...(run.stopped ? [] : warnings)]);
    return [
      ...buried,
      ...[...found].filter((error) => error !== this.#cutShort && !shown.has(messageOf(error))),
    ];
  }
}

/** vitest shows each error of an `AggregateError` on its own. */
export function throwAll(failures: readonly unknown[]): void {
  if (failures.length > 1) throw new AggregateError(failures);
  if (failures.length === 1) throw failures[0];
}

/** vitest's own timeout has stopped by now. */
function limitRemainingTasks(run: Run, ms: number): void {
  if (ms <= 0 || ms > LONGEST_TIMER_MS) return;
  const giveUp = (): void => run.giveUp(`tasks are still running ${ms} ms after the test's end`);
  const timer = realTime.setTimeout(giveUp, ms).unref();
  run.whenOver(() => realTime.clearTimeout(timer));
}

/** vitest shows a `SuppressedError` as an empty message, so those are replaced by the error inside. */
function takeBuriedErrors({ result }: RunnerTestCase, from: number): unknown[] {
  const buried: unknown[] = [];
  for (const error of result?.errors?.splice(from) ?? []) {
    const { original } = unbury(error);
    if (original === error) result?.errors?.push(error);
    else buried.push(original);
  }
  return buried;
}

/** By the message, since vitest keeps only copies of errors. */
function messageOf(error: unknown): unknown {
  return (error as Partial<Error> | null | undefined)?.message ?? String(error);
}
