import { wrongType } from "../base/arguments.js";
import type { Call } from "../checks/call.js";
import { isMadeToFail, yieldsAnyway } from "../checks/disturb.js";
import { enter, enterToSleep } from "../checks/enter.js";
import { guardOf } from "../checks/guard.js";
import { takeHold, unlock } from "../checks/holds.js";
import { report } from "../checks/report.js";
import { checkMaySleep } from "../checks/sleeping.js";
import { sleepFault } from "../tasks/atomic.js";
import { Mutex, nameOrSite } from "../tasks/primitives.js";

const EINTR = 4;

function checkMutex(call: Call, lock: unknown): asserts lock is Mutex {
  if (!(lock instanceof Mutex)) throw wrongType(call.name, "lock", "a Mutex", lock);
}

/** Even the calls that never sleep are for tasks only. */
function checkTaskContext(call: Call): void {
  if (call.task.interruptDepth > 0) report(call, sleepFault(call.task, `${call.name}() uses a mutex`)!);
}

async function acquire(call: Call, lock: Mutex, takesSignals = false): Promise<number> {
  const { kernel, task } = call;
  checkMutex(call, lock);
  checkMaySleep(call);
  if (takesSignals && isMadeToFail(call, "signal")) return -EINTR;
  const hold = { kind: "mutex", lock, origin: call.keep() } as const;
  if (yieldsAnyway(call)) await kernel.scheduler.yield(task, call);
  if (kernel.locks.holderOf(lock)) await kernel.locks.takeInTurn(task, hold, call);
  else kernel.locks.take(task, hold);
  return 0;
}

/** A mutex, which is unlocked on every machine at first. `name` appears in reports. */
export function DEFINE_MUTEX(name?: string): Mutex {
  return new Mutex("mutex", nameOrSite(DEFINE_MUTEX, name));
}

/** Takes a mutex, and sleeps while another task holds it. */
export function mutex_lock(lock: Mutex): Promise<void> {
  return enterToSleep(mutex_lock, async (call) => void (await acquire(call, lock)));
}

/** As {@link mutex_lock}. Gives 0, or -4 (`-EINTR`) without the lock if fault injection sends a signal. */
export function mutex_lock_interruptible(lock: Mutex): Promise<number> {
  return enterToSleep(mutex_lock_interruptible, (call) => acquire(call, lock, true));
}

/** As {@link mutex_lock_interruptible}: the model has one kind of signal. */
export function mutex_lock_killable(lock: Mutex): Promise<number> {
  return enterToSleep(mutex_lock_killable, (call) => acquire(call, lock, true));
}

/** Takes a mutex if it is free, and says whether it did. */
export function mutex_trylock(lock: Mutex): boolean {
  const call = enter(mutex_trylock);
  checkMutex(call, lock);
  checkTaskContext(call);
  if (call.kernel.locks.holderOf(lock)) return false;
  takeHold(call, "mutex", lock);
  return true;
}

/** Only the task that took the mutex may unlock it. The task that has waited longest gets it next. */
export function mutex_unlock(lock: Mutex): void {
  const call = enter(mutex_unlock);
  checkMutex(call, lock);
  checkTaskContext(call);
  unlock(call, lock);
}

/** Whether any task holds the mutex. */
export function mutex_is_locked(lock: Mutex): boolean {
  const call = enter(mutex_is_locked);
  checkMutex(call, lock);
  return call.kernel.locks.holderOf(lock) !== undefined;
}

/** {@link mutex_lock} to the end of a scope: `using _ = await guard_mutex(lock)`. */
export function guard_mutex(lock: Mutex): Promise<Disposable> {
  return enterToSleep(guard_mutex, async (call) => {
    await acquire(call, lock);
    return guardOf(call, (ending) => unlock(ending, lock));
  });
}
