import type { RunnerTestCase } from "vitest";
import { currentContext } from "../runtime/call.js";
import type { Kernel } from "../runtime/kernel.js";
import { unbury } from "../runtime/report/suppressed.js";
import { realTime } from "../runtime/tasks/real-time.js";
import { Run } from "../runtime/tasks/run.js";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Runs one attempt of a test, hooks included, as a task on a machine. What the run finds is added after the
 * test's own errors, which vitest has recorded by the time that `runTest` returns.
 */
export async function runTestOn(
  kernel: Kernel,
  test: RunnerTestCase,
  runTest: () => Promise<void>,
): Promise<void> {
  const run = new Run(kernel);
  const errorsBefore = test.result?.errors?.length ?? 0;
  const cutShort = new Error("the test has already ended");
  let attempt: Promise<void> | undefined;
  let deadline: NodeJS.Timeout | undefined;
  const attemptThenStop = async (): Promise<void> => {
    const { task } = currentContext();
    await (attempt = runTest());
    // Whatever is still mapped is a leak. That vitest itself awaited something since is not the test's doing.
    task.takeStray();
    // A test that failed or skipped itself never reached its unmaps, nor the signal for its tasks to stop.
    if (test.result?.state !== "pass" && !run.isOver) run.abort(cutShort);
    else deadline = limitRemainingTasks(run, test.timeout);
  };
  // `run.errors` is read below. An aborted run ends before the attempt does.
  await run.execute(attemptThenStop).catch(() => undefined);
  await attempt;
  realTime.clearTimeout(deadline);

  const buried = takeBuriedErrors(test, errorsBefore);
  const shown = new Set([...(test.result?.errors?.slice(errorsBefore) ?? []), ...buried].map(messageOf));
  const found = [...new Set<unknown>([...run.errors, ...run.violations])];
  const failures = [
    ...buried,
    ...found.filter((error) => error !== cutShort && !shown.has(messageOf(error))),
  ];
  if (failures.length > 1) throw new AggregateError(failures);
  if (failures.length === 1) throw failures[0];
}

/** vitest's own timeout has stopped by now, and its hook timeout would neither name the tasks nor stop them. */
function limitRemainingTasks(run: Run, ms: number): NodeJS.Timeout | undefined {
  if (ms <= 0 || ms > LONGEST_TIMER_MS) return undefined;
  return realTime.setTimeout(() => run.giveUp(`tasks are still running ${ms} ms after the test's end`), ms);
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
