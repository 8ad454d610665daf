import { setTimeout as delay } from "node:timers/promises";
import {
  DEFINE_MUTEX,
  GFP_HIGHUSER,
  type Task,
  alloc_page,
  createMachine,
  explore,
  kmap_local_page,
  kthread_run,
  kunmap,
  kunmap_local,
  msleep,
  mutex_lock,
  preempt_disable,
  raise_irq,
  schedule,
} from "eslint-plugin-kmap/runtime";
import { it, test } from "eslint-plugin-kmap/vitest";
import { afterEach, aroundEach, describe, expect } from "vitest";

const newPage = () => alloc_page(GFP_HIGHUSER)!;
const leak = () => void kmap_local_page(newPage());

test("leaks", leak);
it.each([1])("leaks in each %i", leak);
test.for([1])("leaks in for %i", leak);
test.concurrent("leaks concurrently", leak);
test.extend({ extra: 1 }).skipIf(false)("leaks when extended", leak);

describe("with an aroundEach", () => {
  aroundEach((runTest) => runTest());
  test("leaks inside an aroundEach", leak);
  const tidy = () => createMachine().run(() => msleep(1));
  // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's dependencies from this pattern
  const withTidying = test.extend({ tidying: [({}, use) => use(0).then(tidy), { auto: true }] });
  withTidying("fails, and then tidies up on a machine", () => expect.fail("own failure"));
});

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

test("times out on a join", { timeout: 50 }, () =>
  kthread_run(() => new Promise(() => {}), "flusher").join(),
);

let explorations = 0;
test("times out in explore", { timeout: 50 }, () => explore(() => void explorations++, { seeds: 2 ** 24 }));

test("comes after a timed-out explore", async () => {
  const before = explorations;
  await delay(50);
  expect(explorations).toBe(before);
});

test("leaves a task that outlives the hook timeout", () => void kthread_run(() => delay(1200)));

test("skips itself", ({ skip }) => {
  leak();
  skip();
});

test("skips itself with a wait pending", async ({ skip }) => {
  const finished = (async () => void (await kthread_run(() => msleep(100)).join()))();
  skip();
  await finished;
});

test("leaves preemption off", () => preempt_disable());

test("leaves a mutex locked in a task", () => void kthread_run(() => mutex_lock(DEFINE_MUTEX("a"))));

test("leaves preemption off in a task of a clean assertion", () =>
  expect(() => kthread_run(() => preempt_disable())).not.toViolate("unmap-order"));

test("leaks in a call that it does not await", () => void msleep(1).then(leak));

test("leaks after an expected escape", () => {
  const address = kmap_local_page(newPage());
  expect(() => raise_irq(() => void address.readU8(0))).toViolate("no-address-escape");
});

test("leaves preemption off after an expected violation", () => {
  preempt_disable();
  expect(newPage).toViolate("no-sleep-in-atomic");
});

// eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's dependencies from this pattern
test.extend({ leaky: [({}, use) => use(leak()), { auto: true }] })("leaks in an automatic fixture", () => {});

describe("on a collecting machine", () => {
  test.override({ machine: createMachine({ onViolation: "collect" }) });
  test("collects a violation", () => kunmap(newPage()));
});
