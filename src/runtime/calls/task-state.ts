import type { Call } from "../checks/call.js";
import { enter } from "../checks/enter.js";
import { guardOf } from "../checks/guard.js";
import { enable, takeHold } from "../checks/holds.js";
import type { Disableable } from "../tasks/task.js";

function guard(call: Call, what: Disableable): Disposable {
  takeHold(call, what);
  return guardOf(call, (ending) => enable(ending, what));
}

/** Forbids sleeping and migration until the matching {@link preempt_enable}. Calls nest. */
export function preempt_disable(): void {
  takeHold(enter(preempt_disable), "preempt");
}

/** Undoes one {@link preempt_disable}. */
export function preempt_enable(): void {
  enable(enter(preempt_enable), "preempt");
}

/** Makes user copies fail instead of faulting, until the matching {@link pagefault_enable}. Calls nest. */
export function pagefault_disable(): void {
  takeHold(enter(pagefault_disable), "pagefault");
}

/** Undoes one {@link pagefault_disable}. */
export function pagefault_enable(): void {
  enable(enter(pagefault_enable), "pagefault");
}

/** Pins the task to its CPU until the matching {@link migrate_enable}. It may still sleep. Calls nest. */
export function migrate_disable(): void {
  takeHold(enter(migrate_disable), "migrate");
}

/** Undoes one {@link migrate_disable}. */
export function migrate_enable(): void {
  enable(enter(migrate_enable), "migrate");
}

/** {@link preempt_disable} to the end of a scope: `using _ = guard_preempt()`. */
export function guard_preempt(): Disposable {
  return guard(enter(guard_preempt), "preempt");
}

/** {@link pagefault_disable} to the end of a scope. */
export function guard_pagefault(): Disposable {
  return guard(enter(guard_pagefault), "pagefault");
}

/** {@link migrate_disable} to the end of a scope. */
export function guard_migrate(): Disposable {
  return guard(enter(guard_migrate), "migrate");
}

/** The CPU that the caller is on. Unless the caller is pinned, that can change at its next call. */
export function smp_processor_id(): number {
  return enter(smp_processor_id).task.cpu.id;
}
