import { executionAsyncId } from "node:async_hooks";
import type { Mapping } from "../mapping/mapping.js";
import type { Call } from "./call.js";

const WAY_OUT = "start each with kthread_run() or schedule_work(), or await them one at a time";

/**
 * The help for a fault in the stack of local mappings. Async calls that run side by side in one task, as under
 * `Promise.all`, share that stack, and no order of unmaps in any one of them would mend it.
 */
export function helpWithStack({ task }: Call, oldest: Mapping, help: string): string {
  if (task.sleeps.size > 0) {
    return `this task has another call asleep, and calls that run side by side share its stack: ${WAY_OUT}`;
  }
  const hasAwaited = oldest.asyncId !== executionAsyncId();
  return hasAwaited ? `${help}; if the calls run side by side, ${WAY_OUT}` : help;
}
