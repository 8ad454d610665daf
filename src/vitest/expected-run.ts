import { currentContext } from "../runtime/tasks/current.js";
import { Run } from "../runtime/tasks/run.js";
import { answerForSharedTasks } from "./shared-tasks.js";

/**
 * Runs `fn` in the calling task, so that it can use the test's addresses, but in a run of its own, so that what
 * it breaks is not charged to the test.
 */
export function runExpectingFaults(fn: () => unknown): Run {
  const { task } = currentContext();
  const lender = task.run;
  const { kernel } = lender;
  const run = new Run(kernel);
  const mappings = kernel.liveMappings().filter(({ isExcused }) => !isExcused);
  const holds = task.holds.map((hold) => ({ hold, wasExcused: hold.isExcused }));
  answerForSharedTasks(run, lender);
  run.whenOver(() => {
    // The test still has to undo what it did itself, unless that very leak was the expected one.
    for (const mapping of mappings) mapping.isExcused = mapping.wasBlamed("require-unmap", run.ledger);
    for (const { hold, wasExcused } of holds) hold.isExcused = wasExcused;
    if (run.errors.length === 0) return void lender.ledger.warnings.push(...run.ledger.warnings);
    // A throw skips the unlocks that `fn` did write.
    const skipped = task.holds.filter((hold) => !holds.some((before) => before.hold === hold));
    for (const hold of skipped.toReversed()) kernel.locks.drop(task, hold);
  });
  run.borrow(task, fn);
  return run;
}
