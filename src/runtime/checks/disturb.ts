import type { FaultKind } from "../tasks/strategy.js";
import { Call } from "./call.js";
import { interrupt } from "./interrupt.js";
import { mapLocal } from "./map-local.js";

/** Called wherever real hardware could interrupt or preempt. Only `explore` does. */
export function disturb(call: Call): void {
  const { task, kernel } = call;
  const { exploration, scheduler } = kernel;
  if (!exploration || task.interruptDepth > 0 || task.holding("irq")) return;
  scheduler.cpus.offerMove(task, "migrate");
  scheduler.switchTo(task);
  if (exploration.strategy.choose("interrupt", task, 1) === 0) return;
  kernel.journal?.note(task, "disturbance", `interrupt at ${call.name}()`, call.site);
  interrupt(call, "an injected interrupt", (context) => {
    // Real handlers map pages too, so a task must leave them a slot.
    const handler = new Call(call.entry, context, undefined, "kmap_local_pfn");
    kernel.space.reclaim(mapLocal(handler, "local", kernel.memory.pageAt(0), "always", handler));
    return exploration.onInterrupt?.();
  });
}

/** Under `explore`, a call that may sleep sometimes does so without need. */
export function yieldsAnyway({ kernel, task }: Call): boolean {
  return kernel.exploration?.strategy.choose("yield", task, 1) === 1;
}

/** Whether fault injection fails this call, which would succeed. */
export function isMadeToFail(call: Call, kind: FaultKind): boolean {
  const { exploration, journal } = call.kernel;
  if (!exploration?.fails(kind, call.task, call)) return false;
  journal?.note(call.task, "disturbance", `${call.name}() is made to fail`, call.site);
  return true;
}
