import type { Mapping } from "../mapping/mapping.js";
import { originRows } from "../report/history.js";
import type { Fault } from "../report/violation.js";
import type { Hold, Task } from "./task.js";

const rule = "no-sleep-in-atomic";

/** Why the task may not sleep now, if it may not. `what` says what it tried. */
export function sleepFault(task: Task, what: string): Fault | undefined {
  if (task.interruptDepth > 0) {
    return { rule, summary: `${what} in an interrupt`, help: "move the work to schedule_work()" };
  }
  const mapping = task.locals.findLast(({ kind }) => kind === "atomic");
  if (mapping) return atomicMappingFault(mapping, what);
  const hold = task.holding("spinlock") ?? task.holding("preempt") ?? task.holding("irq");
  return hold && holdFault(hold, what);
}

export function atomicMappingFault(mapping: Mapping, what: string): Fault {
  return {
    rule,
    summary: `${what} while the atomic mapping ${mapping.label} is live`,
    help: "call kunmap_atomic() first, on every path from the map call, or map with kmap_local_page()",
    mapping,
  };
}

export function holdFault(hold: Hold, what: string): Fault {
  const disabled = hold.kind === "irq" ? "interrupts are disabled" : "preemption is disabled";
  return {
    rule,
    summary: `${what} while ${hold.lock ? `${hold.lock.toString()} is held` : disabled}`,
    help: `call ${undoingCall(hold)}() first${hold.lock ? ", or use a mutex" : ""}`,
    history: originRows("since", hold.origin),
  };
}

export function undoingCall({ kind, origin }: Hold): string {
  if (kind === "mutex") return "mutex_unlock";
  if (kind !== "spinlock" && kind !== "irq") return `${kind}_enable`;
  if (origin.name.endsWith("_irqsave")) return "spin_unlock_irqrestore";
  return origin.name.endsWith("_irq") ? "spin_unlock_irq" : "spin_unlock";
}
