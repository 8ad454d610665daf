import type { Mapping } from "../mapping/mapping.js";
import type { Fault } from "../report/violation.js";
import { takeStrayOf } from "../tasks/stray.js";
import type { Call } from "./call.js";

/**
 * Reports a violation at the current call, and throws it unless the machine collects.
 * `recover` runs in either case, once the report has seen the state that led to the fault.
 */
export function report(call: Call, fault: Fault, recover?: () => void): void {
  const violation = call.run.ledger.record(fault, call.context, call.site);
  recover?.();
  if (violation) throwAt(call, violation);
}

/** Throws a recorded failure out of a call. */
export function throwAt(call: Call, failure: Error): never {
  // The throw skips unmaps and unlocks that the author did write, which is no second mistake.
  for (const skipped of [...call.task.mappings(), ...call.task.holds]) skipped.isExcused = true;
  throw failure;
}

/** An `await` has no call to throw from, so a later call does: the next one, or the next to use `mapping`. */
export function reportStray(call: Call, mapping?: Mapping): void {
  const fault = takeStray(call, mapping);
  if (fault) report(call, fault);
}

export function takeStray({ task }: Call, mapping?: Mapping): Fault | undefined {
  return task.takeStray() ?? (mapping?.state === "live" ? takeStrayOf(mapping) : undefined);
}

/** Counts a call of a deprecated function, and reports it if the machine forbids those. */
export function noteDeprecated(call: Call): void {
  call.kernel.stats.deprecatedCalls++;
  if (!call.kernel.config.forbidDeprecated) return;
  report(call, {
    rule: "no-deprecated",
    summary: `${call.name}() is deprecated`,
    help: "use kmap_local_page() and kunmap_local(), if the address stays in this context",
  });
}
