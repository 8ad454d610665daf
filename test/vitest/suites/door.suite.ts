import {
  GFP_HIGHUSER,
  type Task,
  alloc_page,
  createMachine,
  kmap_local_page,
  kthread_run,
  kunmap,
  kunmap_local,
  schedule,
} from "eslint-plugin-kmap/runtime";
import { it, test } from "eslint-plugin-kmap/vitest";
import { afterEach, describe, expect } from "vitest";

const newPage = () => alloc_page(GFP_HIGHUSER)!;
const leak = () => void kmap_local_page(newPage());

test("leaks", leak);
it.each([1])("leaks in each %i", leak);
test.for([1])("leaks in for %i", leak);
test.concurrent("leaks concurrently", leak);
test.extend({ extra: 1 }).skipIf(false)("leaks when extended", leak);

describe("with a slow hook", () => {
  afterEach(() => new Promise((resolve) => setTimeout(resolve, 1)));
  test("leaks before the hook", leak);
});

test("violates", () => kunmap(newPage()));

test("swallows a violation", () => {
  expect(() => kunmap(newPage())).toThrow();
});

test("fails before its unmap", () => {
  const address = kmap_local_page(newPage());
  expect(address.readU8(0), "own failure").toBe(1);
  kunmap_local(address);
});

test("fails under `using`, before an inner unmap", () => {
  using outer = kmap_local_page(newPage());
  const inner = kmap_local_page(newPage());
  expect(outer.readU8(0), "own failure").toBe(1);
  kunmap_local(inner);
});

test("leaves a task that never ends", { timeout: 500 }, () => void kthread_run(() => new Promise(() => {})));

test("swallows a violation and then fails", () => {
  expect(() => kunmap(newPage())).toThrow();
  throw new Error("own failure");
});

test("leaves a task that violates", () => void kthread_run(() => kunmap(newPage())));

test("polls for a task that violates", async () => {
  kthread_run(() => kunmap(newPage()));
  for (;;) await schedule();
});

test("deadlocks", async () => {
  const task: Task = kthread_run(() => task.join());
  await task.join();
});

test("times out", { timeout: 20 }, async () => {
  for (;;) await schedule();
});

test("skips itself", ({ skip }) => {
  leak();
  skip();
});

describe("on a collecting machine", () => {
  test.override({ machine: createMachine({ onViolation: "collect" }) });
  test("collects a violation", () => kunmap(newPage()));
});
