import { type TestAPI, TestRunner, aroundEach, test as baseTest } from "vitest";
import { Machine, createMachine } from "../runtime/machine.js";
import { runTestOn } from "./run-test.js";

/** The fixtures of {@link test}. */
export interface MachineFixtures {
  /** The fresh machine that the test runs on. Override it to choose another preset. */
  machine: Machine;
}

/** The file that each suite was hooked for. Without isolation, vitest reuses one top-level suite for all files. */
const hookedSuites = new WeakMap<object, unknown>();
const runningTests = new WeakSet<object>();

/** A fixture cannot wrap the test that uses it, so each suite that defines one of ours gets a hook that can. */
function hookCurrentSuite(): void {
  const suite = TestRunner.getCurrentSuite();
  if (hookedSuites.has(suite) && hookedSuites.get(suite) === suite.file) return;
  hookedSuites.set(suite, suite.file);
  aroundEach<{ machine?: unknown }>(async (runTest, { machine, task }) => {
    // The hook also sees plain vitest tests, and tests that an outer suite's hook has already taken.
    if (!(machine instanceof Machine) || runningTests.has(task)) return runTest();
    runningTests.add(task);
    try {
      await runTestOn(Machine.kernelOf(machine), task, runTest);
    } finally {
      runningTests.delete(task);
    }
  });
}

/** Follows `.each(…)`, `.skip`, `.extend(…)` and the rest, to learn in which suites tests are defined. */
function watchDefinitions<T>(value: T): T {
  if (typeof value !== "function") return value;
  return new Proxy(value, {
    get: (target, key): unknown =>
      key === "prototype" ? target.prototype : watchDefinitions(Reflect.get(target, key)),
    apply(target, self, args): unknown {
      const result: unknown = Reflect.apply(target, self, args);
      if (result === undefined) hookCurrentSuite();
      return watchDefinitions(result);
    },
  });
}

/** vitest's `test`, run as a task on a fresh machine. A violation, a leak or a deadlock fails it. */
export const test: TestAPI<MachineFixtures> = watchDefinitions(
  baseTest.extend<MachineFixtures>({
    // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's dependencies from this pattern
    machine: ({}, use) => use(createMachine()),
  }),
);

/** Another name for {@link test}. */
export const it: TestAPI<MachineFixtures> = test;
