import { type RunnerTestCase, TestRunner } from "vitest";

/** Where vitest keeps a hook's timeout. */
const TIMEOUT_KEY = Symbol.for("VITEST_AROUND_TIMEOUT");

/**
 * As vitest's `aroundEach`, with two differences. That one sets up the test's automatic fixtures before it calls
 * the hook, which would leave them outside the test's run. And this one has no timeout of its own: the tasks
 * that outlive a test get the test's.
 */
export function aroundEachTest(
  hook: (test: RunnerTestCase, runTest: () => Promise<void>) => Promise<void>,
): void {
  const listener = (runTest: () => Promise<void>, { task }: { task: RunnerTestCase }): Promise<void> =>
    hook(task, runTest);
  TestRunner.getCurrentSuite().on("aroundEach", Object.assign(listener, { [TIMEOUT_KEY]: 0 }));
}
