import { sleepFault } from "../tasks/atomic.js";
import type { Call } from "./call.js";
import { report } from "./report.js";

/** Reports a call that may sleep where that is forbidden, whether or not it would have slept this time. */
export function checkMaySleep(call: Call): void {
  const fault = sleepFault(call.task, `${call.name}() may sleep`);
  if (fault) report(call, fault);
}

/** Reports a user copy that could sleep in a page fault, whether or not its pages are present this time. */
export function checkMayFault(call: Call): void {
  if (call.task.count("pagefault") > 0) return;
  const fault = sleepFault(call.task, `${call.name}() may sleep in a page fault`);
  if (fault)
    report(call, { ...fault, help: `${fault.help}; or call pagefault_disable(), and handle a short copy` });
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
