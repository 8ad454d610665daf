import type { Call } from "../call.js";
import type { Task } from "../tasks/task.js";
import { report } from "./report.js";
import { sleepFault } from "./sleeping.js";
import type { Fault } from "./violation.js";

/** What is wrong, if anything, with a task that now waits for something that the scheduler cannot see. */
export function strayFault(task: Task): Fault | undefined {
  const what = "an earlier `await` gave way to the event loop";
  const atomic = sleepFault(task, what);
  if (atomic) return atomic.mapping?.isExcused ? undefined : atomic;
  const mapping = task.locals.findLast(({ isExcused }) => !isExcused);
  if (!mapping) return undefined;
  return {
    rule: "no-await-while-mapped",
    summary: `${what} while the local mapping ${mapping.label} was live`,
    help: "copy the bytes out and unmap before the `await`; only the runtime's own sleeps keep local mappings",
    mapping,
  };
}

/** An `await` has no call to throw from, so the task's first call after it does. */
export function reportStray(call: Call): void {
  const fault = call.task.takeStray();
  if (fault) report(call, fault);
}
