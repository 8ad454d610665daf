import { afterAll } from "vitest";
import { currentContext } from "../runtime/tasks/current.js";
import type { Kernel } from "../runtime/tasks/kernel.js";
import { aroundEachTest } from "./around.js";
import { TestRun, throwAll } from "./run-test.js";
import { collectBetweenTests } from "./shared-tasks.js";
import "./to-violate.js";

let runningTests = 0;
let restoreCpus: (() => void) | undefined;

/** Gives the function that puts each CPU back as it is now, online or not. */
function saveCpus({ scheduler }: Kernel): () => void {
  const saved = scheduler.cpus.all.map((cpu) => [cpu, cpu.isOnline] as const);
  return () => saved.forEach(([cpu, isOnline]) => (cpu.isOnline = isOnline));
}

// Every test runs on the default machine rather than a fresh one, because an existing suite may have
// allocated its pages there, at module level or in `beforeAll`.
aroundEachTest(async (test, runTest) => {
  const { kernel } = currentContext().task.run;
  if (runningTests++ === 0) restoreCpus = saveCpus(kernel);
  try {
    const testRun = new TestRun(test);
    testRun.moveTo(kernel);
    await testRun.supervise(runTest);
  } finally {
    if (--runningTests === 0) restoreCpus?.();
  }
});

const takeUncharged = collectBetweenTests();
afterAll(() => throwAll(takeUncharged()));
