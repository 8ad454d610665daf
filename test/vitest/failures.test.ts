import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import type { JsonAssertionResult, JsonTestResults } from "vitest/reporters";

const VITEST = join(import.meta.dirname, "../../node_modules/vitest/vitest.mjs");
let results: JsonAssertionResult[];

beforeAll(() => {
  const options = { cwd: join(import.meta.dirname, "suites"), encoding: "utf8" } as const;
  const { stdout } = spawnSync(process.execPath, [VITEST, "run", "--reporter=json"], options);
  results = (JSON.parse(stdout) as JsonTestResults).testResults.flatMap((file) => file.assertionResults);
});

const LEAK = "[require-unmap]";
const MISMATCH = "[no-mismatched-unmap]";

test.each([
  ["leaks", [LEAK]],
  ["leaks in each 1", [LEAK]],
  ["leaks in for 1", [LEAK]],
  ["leaks concurrently", [LEAK]],
  ["leaks when extended", [LEAK]],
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
  ["skips itself", []],
  ["collects a violation", [MISMATCH]],
  ["plain: leaks", [LEAK]],
  ["plain: is clean after a leak", []],
  ["plain: swallows a violation", [MISMATCH]],
  ["plain: leaks beside a clean test", [LEAK]],
  ["plain: is clean beside a leak", []],
  ["plain: expects a violation", []],
])("a test that %s fails with %j", (title, expected) => {
  // The door's suite runs both with and without the setup file, and the shared worker has two files.
  const runs = title.startsWith("plain") ? 1 : 2;
  const failures = results.filter((result) => result.title === title).map((result) => result.failureMessages);
  expect(failures).toEqual(Array(runs).fill(expected.map((text) => expect.stringContaining(text))));
});
