import type { Call } from "../call.js";
import type { Context } from "../tasks/task.js";
import type { Site } from "./site.js";
import { type Fault, HighmemViolation } from "./violation.js";

/** Records a violation. Gives it back if the machine throws its violations. */
export function record(
  fault: Fault,
  context: Context,
  site: Site | undefined,
  run = context.task.run,
): HighmemViolation | undefined {
  const throws = run.kernel.config.onViolation === "throw";
  const isRepeat = fault.mapping?.blame(fault.rule, run) === false;
  if (isRepeat && !throws) return undefined;
  const violation = new HighmemViolation(fault, context, site);
  run.kernel.violations.push(violation);
  run.violations.push(violation);
  if (!throws) return undefined;
  run.fail(violation);
  return violation;
}

/**
 * Reports a violation at the current call, and throws it unless the machine collects.
 * `recover` runs in either case, once the report has seen the state that led to the fault.
 */
export function report(call: Call, fault: Fault, recover?: () => void): void {
  const violation = record(fault, call.context, call.site);
  recover?.();
  if (violation) throwAt(call, violation);
}

/** Throws a recorded violation out of a call. */
export function throwAt(call: Call, violation: HighmemViolation): never {
  // The throw skips unmaps that the author did write, which is no second mistake.
  for (const mapping of call.task.mappings()) mapping.isExcused = true;
  if (!call.isImplicit) Error.captureStackTrace(violation, call.entry);
  throw violation;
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
