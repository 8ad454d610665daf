import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import type { JsonAssertionResult, JsonTestResults } from "vitest/reporters";

const VITEST = join(import.meta.dirname, "../../node_modules/vitest/vitest.mjs");
let files: JsonTestResults["testResults"];
let results: JsonAssertionResult[];
let printed: string;

beforeAll(() => {
  const options = { cwd: join(import.meta.dirname, "suites"), encoding: "utf8" } as const;
  const { stdout, stderr } = spawnSync(process.execPath, [VITEST, "run"], options);
  files = (JSON.parse(stdout) as JsonTestResults).testResults;
  results = files.flatMap((file) => file.assertionResults);
  printed = stderr;
});

const LEAK = "[require-unmap]";
const MISMATCH = "[no-mismatched-unmap]";

test.each([
  ["leaks", [LEAK]],
  ["leaks in each 1", [LEAK]],
  ["leaks in for 1", [LEAK]],
  ["leaks concurrently", [LEAK]],
  ["leaks when extended", [LEAK]],
  ["leaks inside an aroundEach", [LEAK]],
  ["fails, and then tidies up on a machine", ["own failure"]],
  ["leaks before the hook", [LEAK]],
  ["leaks in a shared worker", [LEAK]],
  ["violates", [MISMATCH]],
  ["swallows a violation", [MISMATCH]],
  ["fails before its unmap", ["own failure"]],
  ["fails under `using`, before an inner unmap", ["own failure", "[unmap-order]"]],
  ["leaves a task that never ends", ['task "kthread/1" waits for a promise from outside the runtime']],
  ["swallows a violation and then fails", ["own failure", MISMATCH]],
  ["leaves a task that violates", [MISMATCH]],
  ["polls for a task that violates", [MISMATCH]],
  ["deadlocks", ["deadlock: every task is blocked"]],
  ["times out", ["Error"]],
  ["times out on a join", ['task "main" waits for the end of task "flusher"']],
  ["times out in explore", ["Error"]],
  ["comes after a timed-out explore", []],
  ["leaves a task that outlives the hook timeout", []],
  ["skips itself", []],
  ["skips itself with a wait pending", []],
  ["leaves preemption off", ["ended without preempt_enable()"]],
  ["leaves a mutex locked in a task", ['ended without mutex_unlock() of mutex "a"']],
  ["leaves preemption off in a task of a clean assertion", ["ended without preempt_enable()"]],
  ["leaks in a call that it does not await", [LEAK]],
  ["leaks after an expected escape", [LEAK]],
  ["leaves preemption off after an expected violation", ["ended without preempt_enable()"]],
  ["leaks in an automatic fixture", [LEAK]],
  ["collects a violation", [MISMATCH]],
  ["plain: leaks", [LEAK]],
  ["plain: is clean after a leak", []],
  ["plain: swallows a violation", [MISMATCH]],
  ["plain: leaks beside a clean test", [LEAK]],
  ["plain: is clean beside a leak", []],
  ["plain: expects a violation", []],
  ["plain: takes a CPU down 2", []],
  ["plain: makes a shared worker violate", [MISMATCH]],
  ["plain: expects a shared worker to violate", []],
])("a test that %s fails with %j", (title, expected) => {
  // The door's suite runs both with and without the setup file, and the shared worker has two files.
  const runs = title.startsWith("plain") ? 1 : 2;
  const failures = results.filter((result) => result.title === title).map((result) => result.failureMessages);
  expect(failures).toEqual(Array(runs).fill(expected.map((text) => expect.stringContaining(text))));
});

test("a shared worker that violates while no test runs fails its file", () => {
  expect(files.find(({ name }) => name.endsWith("worker.suite.ts"))?.message).toContain(MISMATCH);
});

test("no suite leaves an unhandled rejection or a warning", () => {
  expect(printed).toBe("");
});
