import type { RunnerTestCase } from "vitest";
import { currentContext } from "../runtime/call.js";
import type { Kernel } from "../runtime/kernel.js";
import { Run } from "../runtime/tasks/run.js";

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
  const attemptThenStop = async (): Promise<void> => {
    const { task } = currentContext();
    await (attempt = runTest());
    // Whatever is still mapped is a leak. That vitest itself awaited something since is not the test's doing.
    task.takeStray();
    // A test that failed or skipped itself never reached its unmaps, nor the signal for its tasks to stop.
    if (test.result?.state !== "pass" && !run.isOver) run.abort(cutShort);
  };
  // `run.errors` is read below. An aborted run ends before the attempt does.
  await run.execute(attemptThenStop).catch(() => undefined);
  await attempt;

  const shown = new Set(test.result?.errors?.slice(errorsBefore).map(({ message }) => message));
  const isNews = (error: unknown): boolean =>
    error !== cutShort && !shown.has(error instanceof Error ? error.message : String(error));
  const failures = [...new Set<unknown>([...run.errors, ...run.violations])].filter(isNews);
  if (failures.length > 1) throw new AggregateError(failures);
  if (failures.length === 1) throw failures[0];
}
