import { checkChoice, wrongType } from "../base/arguments.js";
import type { Entry } from "../base/site.js";
import type { Call } from "../checks/call.js";
import { enter } from "../checks/enter.js";
import { guardOf } from "../checks/guard.js";
import { maskInterrupts, spinLock, takeHold, unlock, unmaskInterrupts } from "../checks/holds.js";
import { Spinlock, nameOrSite } from "../tasks/primitives.js";

/** The bit of x86's flags register that says that interrupts are on. */
const INTERRUPTS_ON = 0x200;

function enterWith(entry: Entry, lock: unknown): Call {
  const call = enter(entry);
  if (!(lock instanceof Spinlock)) throw wrongType(call.name, "lock", "a Spinlock", lock);
  return call;
}

function lockAndMask(call: Call, lock: Spinlock): number {
  spinLock(call, lock);
  return maskInterrupts(call) ? INTERRUPTS_ON : 0;
}

function unlockAndRestore(call: Call, lock: Spinlock, flags: number): void {
  unlock(call, lock);
  if (flags & INTERRUPTS_ON) unmaskInterrupts(call);
}

/** A spinlock, which is unlocked on every machine at first. `name` appears in reports. */
export function DEFINE_SPINLOCK(name?: string): Spinlock {
  return new Spinlock("spinlock", nameOrSite(DEFINE_SPINLOCK, name));
}

/** Takes a spinlock, which forbids sleeping and migration until it is unlocked. */
export function spin_lock(lock: Spinlock): void {
  spinLock(enterWith(spin_lock, lock), lock);
}

/** Takes a spinlock if it is free, and says whether it did. */
export function spin_trylock(lock: Spinlock): boolean {
  const call = enterWith(spin_trylock, lock);
  if (call.kernel.locks.holderOf(lock)) return false;
  takeHold(call, "spinlock", lock);
  return true;
}

/** Undoes {@link spin_lock} or {@link spin_trylock}. */
export function spin_unlock(lock: Spinlock): void {
  unlock(enterWith(spin_unlock, lock), lock);
}

/** Whether the spinlock is held. */
export function spin_is_locked(lock: Spinlock): boolean {
  return enterWith(spin_is_locked, lock).kernel.locks.holderOf(lock) !== undefined;
}

/** As {@link spin_lock}, and turns interrupts off. */
export function spin_lock_irq(lock: Spinlock): void {
  lockAndMask(enterWith(spin_lock_irq, lock), lock);
}

/** Unlocks, and turns interrupts on whether or not they were on before. */
export function spin_unlock_irq(lock: Spinlock): void {
  unlockAndRestore(enterWith(spin_unlock_irq, lock), lock, INTERRUPTS_ON);
}

/** As {@link spin_lock_irq}, and gives the flags for {@link spin_unlock_irqrestore}. */
export function spin_lock_irqsave(lock: Spinlock): number {
  return lockAndMask(enterWith(spin_lock_irqsave, lock), lock);
}

/** Unlocks, and turns interrupts on if `flags` says that they were on. */
export function spin_unlock_irqrestore(lock: Spinlock, flags: number): void {
  const call = enterWith(spin_unlock_irqrestore, lock);
  checkChoice(call.name, "flags", flags, [0, INTERRUPTS_ON]);
  unlockAndRestore(call, lock, flags);
}

/** {@link spin_lock} to the end of a scope: `using _ = guard_spinlock(lock)`. */
export function guard_spinlock(lock: Spinlock): Disposable {
  const call = enterWith(guard_spinlock, lock);
  spinLock(call, lock);
  return guardOf(call, (ending) => unlock(ending, lock));
}

/** {@link spin_lock_irqsave} to the end of a scope. */
export function guard_spinlock_irqsave(lock: Spinlock): Disposable {
  const call = enterWith(guard_spinlock_irqsave, lock);
  const flags = lockAndMask(call, lock);
  return guardOf(call, (ending) => unlockAndRestore(ending, lock, flags));
}
