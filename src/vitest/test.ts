import { type TestAPI, TestRunner, test as baseTest } from "vitest";
import { Machine, createMachine } from "../runtime/machine/machine.js";
import { aroundEachTest } from "./around.js";
import { TestRun } from "./run-test.js";

/** The fixtures of {@link test}. */
export interface MachineFixtures {
  /** The fresh machine that the test runs on. Override it to choose another preset. */
  machine: Machine;
}

/** `test`, or what `test.extend` made of it. */
interface Api {
  beforeAll(hook: () => undefined): void;
}

/** The file that each suite was hooked for. Without isolation, vitest reuses one top-level suite for all files. */
const hookedSuites = new WeakMap<object, unknown>();
const preparedApis = new WeakMap<Api, { readonly suite: object; readonly file: unknown }>();
const runningTests = new WeakMap<object, TestRun>();

/** A fixture cannot wrap the test that uses it, so each suite that defines one of ours gets a hook that can. */
function hookCurrentSuite(): void {
  const suite = TestRunner.getCurrentSuite();
  if (hookedSuites.has(suite) && hookedSuites.get(suite) === suite.file) return;
  hookedSuites.set(suite, suite.file);
  aroundEachTest(async (test, runTest) => {
    // The hook also sees tests that an outer suite's hook has already taken.
    if (runningTests.has(test)) return runTest();
    const testRun = new TestRun(test);
    runningTests.set(test, testRun);
    try {
      await testRun.supervise(runTest);
    } finally {
      runningTests.delete(test);
    }
  });
}

/**
 * An automatic fixture of a file or a worker outlives the test that first needs it, so it must not be set up in
 * that test's run. vitest sets those up for any suite hook of the same `test` function.
 */
function setUpWiderFixtures(api: Api): void {
  const suite = TestRunner.getCurrentSuite();
  const last = preparedApis.get(api);
  if (last?.suite === suite && last.file === suite.file) return;
  preparedApis.set(api, { suite, file: suite.file });
  api.beforeAll(() => undefined);
}

/** Follows `.each(…)`, `.skip`, `.extend(…)` and the rest, to learn in which suites tests are defined. */
function watchDefinitions<T>(value: T, api: Api): T {
  if (typeof value !== "function") return value;
  return new Proxy(value, {
    get: (target, key): unknown =>
      key === "prototype" ? target.prototype : watchDefinitions(Reflect.get(target, key), api),
    apply(target, self, args): unknown {
      const result: unknown = Reflect.apply(target, self, args);
      if (result === undefined) {
        hookCurrentSuite();
        if (api !== withMachine) setUpWiderFixtures(api);
      }
      return watchDefinitions(result, isApi(result) ? result : api);
    },
  });
}

function isApi(value: unknown): value is Api {
  return typeof value === "function" && "beforeAll" in value;
}

const withMachine = baseTest.extend<MachineFixtures & { kmapRun: undefined }>({
  // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's dependencies from this pattern
  machine: ({}, use) => use(createMachine()),
  // Automatic fixtures are set up in the order of their definition, so this one comes before all of the user's.
  kmapRun: [
    ({ machine, task }, use) => {
      const testRun = runningTests.get(task);
      if (!testRun || !(machine instanceof Machine)) return use(undefined);
      testRun.moveTo(Machine.kernelOf(machine));
      return testRun.outlastFixtures(() => use(undefined));
    },
    { auto: true },
  ],
});

// Now too, to be outside any `aroundEach` of the user's, which sets up fixtures.
hookCurrentSuite();

/** vitest's `test`, run as a task on a fresh machine. A violation, a leak or a deadlock fails it. */
export const test = watchDefinitions(withMachine, withMachine) as TestAPI<MachineFixtures>;

/** Another name for {@link test}. */
export const it: TestAPI<MachineFixtures> = test;
