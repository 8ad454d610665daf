import { type Call, enter } from "../call.js";
import type { Disableable } from "../tasks/task.js";

function disable({ task, kernel }: Call, what: Disableable): void {
  task.disabled[what]++;
  kernel.scheduler.watch();
}

function enable({ task, name }: Call, what: Disableable): void {
  if (task.disabled[what] === 0) throw new Error(`${name}: there is no ${what}_disable() to undo`);
  task.disabled[what]--;
}

/** Forbids sleeping and migration until the matching {@link preempt_enable}. Calls nest. */
export function preempt_disable(): void {
  disable(enter(preempt_disable), "preempt");
}

/** Undoes one {@link preempt_disable}. */
export function preempt_enable(): void {
  enable(enter(preempt_enable), "preempt");
}

/** Makes user copies fail instead of faulting, until the matching {@link pagefault_enable}. Calls nest. */
export function pagefault_disable(): void {
  disable(enter(pagefault_disable), "pagefault");
}

/** Undoes one {@link pagefault_disable}. */
export function pagefault_enable(): void {
  enable(enter(pagefault_enable), "pagefault");
}

/** Pins the task to its CPU until the matching {@link migrate_enable}. It may still sleep. Calls nest. */
export function migrate_disable(): void {
  disable(enter(migrate_disable), "migrate");
}

/** Undoes one {@link migrate_disable}. */
export function migrate_enable(): void {
  enable(enter(migrate_enable), "migrate");
}

/** The CPU that the caller is on. Unless the caller is pinned, that can change at its next call. */
export function smp_processor_id(): number {
  return enter(smp_processor_id).task.cpu.id;
}
