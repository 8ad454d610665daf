import type { Call } from "../call.js";
import type { Task } from "../tasks/task.js";
import { report } from "./report.js";
import type { Fault } from "./violation.js";

/** Why the task may not sleep now, if it may not. `what` says what it tried. */
export function sleepFault(task: Task, what: string): Fault | undefined {
  const rule = "no-sleep-in-atomic";
  if (task.interruptDepth > 0) {
    return { rule, summary: `${what} in an interrupt`, help: "move the work to schedule_work()" };
  }
  const mapping = task.locals.findLast(({ kind }) => kind === "atomic");
  if (mapping) {
    const summary = `${what} while the atomic mapping ${mapping.label} is live`;
    return { rule, summary, mapping, help: "unmap first, or map with kmap_local_page()" };
  }
  if (task.disabled.preempt === 0) return undefined;
  return { rule, summary: `${what} while preemption is disabled`, help: "call preempt_enable() first" };
}

/** Reports a call that may sleep where that is forbidden, whether or not it would have slept this time. */
export function checkMaySleep(call: Call): void {
  const fault = sleepFault(call.task, `${call.name}() may sleep`);
  if (fault) report(call, fault);
}

/** Reports a call that takes the pool's lock in an interrupt, whose task may be holding it. */
export function checkMayLockPool(call: Call): void {
  if (call.task.interruptDepth > 0)
    report(call, sleepFault(call.task, `${call.name}() takes the pool's lock`)!);
}

/**
 * Carries out a global unmap, and then checks that the caller's context allows it.
 * A wrong unmap is not checked: `kunmap` of an atomic mapping is one mistake.
 */
export function unmapThenCheckContext(
  call: Call,
  unmapFunction: string | undefined,
  unmap: () => void,
): void {
  const { violations, config } = call.kernel;
  const before = violations.length;
  unmap();
  if (violations.length > before) return;
  if (unmapFunction !== "kunmap_high") checkMaySleep(call);
  else if (!config.kmapHighGet) checkMayLockPool(call);
}
