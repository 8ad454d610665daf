import type { Mapping, Stray } from "../mapping/mapping.js";
import type { Fault } from "../report/violation.js";
import { atomicMappingFault, sleepFault } from "./atomic.js";
import type { Task } from "./task.js";

const WHAT = "an earlier `await` gave way to the event loop";
const MAYBE_A_LEAK = "if the mapping is no longer needed it has leaked, so unmap it on every way out";

/**
 * Notes that a task now waits for something that the scheduler cannot see. If it holds a local mapping, the
 * mistake is either this `await` or a missing unmap, and only what becomes of the mapping tells which. So the
 * report waits for its next use, and one that is never used again is a leak.
 */
export function noteStray(task: Task): void {
  if (task.locals.length === 0 && task.holds.length === 0) return;
  const atomic = task.locals.findLast(({ kind }) => kind === "atomic");
  if (atomic?.isExcused) return;
  const fault = atomic ? undefined : sleepFault(task, WHAT);
  if (fault) return void (task.stray ??= fault);
  const stray: Stray = { atomic, isReported: false };
  const mappings = task.locals.filter(({ isExcused }) => !isExcused);
  for (const mapping of mappings) if (mapping.stray?.isReported !== false) mapping.stray = stray;
  // Outside a run there is no end at which a leak would show.
  const newest = mappings.at(-1);
  const atOnce = newest && task.run.isEndless && !task.stray ? takeStrayOf(newest) : undefined;
  if (atOnce) task.stray = { ...atOnce, help: `${MAYBE_A_LEAK}; otherwise ${atOnce.help}` };
}

/** The `await` that a mapping was live across, if that has yet to be reported. */
export function takeStrayOf(mapping: Mapping): Fault | undefined {
  const { stray } = mapping;
  if (!stray || stray.isReported) return undefined;
  stray.isReported = true;
  if (stray.atomic) return atomicMappingFault(stray.atomic, WHAT);
  return {
    rule: "no-await-while-mapped",
    summary: `${WHAT} while the local mapping ${mapping.label} was live`,
    help: "copy the bytes out and unmap before the `await`; only the runtime's own sleeps keep local mappings",
    mapping,
  };
}
