import { KernelError } from "../base/kernel-error.js";
import { type Row, formatReport, originRows, pointAt, siteRow } from "../report/history.js";
import { holdFault } from "../tasks/atomic.js";
import type { Nesting } from "../tasks/lock-order.js";
import type { Lock, Spinlock } from "../tasks/primitives.js";
import type { Disableable, Hold } from "../tasks/task.js";
import type { Call } from "./call.js";
import { interrupt } from "./interrupt.js";
import { report, throwAt } from "./report.js";

/** Turns something off, or takes a lock that is free. */
export function takeHold(call: Call, kind: Hold["kind"], lock?: Lock): Hold {
  const hold: Hold = { kind, lock, origin: call.keep() };
  call.kernel.locks.take(call.task, hold);
  return hold;
}

/** Refuses to undo what is not in force. A stopped run has undone everything, and its code is only unwinding. */
function refuseUndo(call: Call, problem: string): void {
  if (!call.run.stopped) throw new KernelError(`${call.name}: ${problem}`);
}

export function enable(call: Call, what: Disableable): void {
  const hold = call.task.holding(what);
  if (hold) call.kernel.locks.drop(call.task, hold);
  else refuseUndo(call, `there is no ${what}_disable() to undo`);
}

export function unlock(call: Call, lock: Lock): void {
  const { locks } = call.kernel;
  const holder = locks.holderOf(lock);
  if (!holder) return refuseUndo(call, `${lock.toString()} is not locked`);
  // A call that nobody awaited goes on as a callback once its task has ended.
  const isHeir = holder.task.outcome !== undefined && call.run.leftovers.isStandIn(call.task);
  if (holder.task === call.task || isHeir) locks.drop(holder.task, holder.hold);
  else
    refuseUndo(
      call,
      `only its holder may unlock ${lock.toString()}: ${locks.describeHolder(lock, call.task)}`,
    );
}

/** Turns interrupts off, and says whether they were on. It does not nest. */
export function maskInterrupts(call: Call): boolean {
  if (call.task.holding("irq")) return false;
  takeHold(call, "irq");
  return true;
}

/** Turns interrupts on, and runs those that were raised meanwhile. */
export function unmaskInterrupts(call: Call): void {
  const { task, kernel } = call;
  const hold = task.holding("irq");
  if (hold) kernel.locks.drop(task, hold);
  for (let handler; (handler = task.pendingInterrupts.shift());) interrupt(call, "an interrupt", handler);
}

/** Takes a spinlock. Its holder runs on no other CPU meanwhile, so one that is held would spin for ever. */
export function spinLock(call: Call, lock: Spinlock): void {
  const { task, kernel } = call;
  // On PREEMPT_RT a spinlock may sleep, and a handler is a thread of its own.
  const explicit = kernel.config.preemptRt && task.interruptDepth === 0 ? task.holding("preempt") : undefined;
  if (explicit) report(call, holdFault(explicit, `${call.name}() may sleep on PREEMPT_RT`));
  if (kernel.locks.holderOf(lock)) throwSpinning(call, lock);
  const held = [...task.holds];
  const circle = kernel.lockOrder.add(held, takeHold(call, "spinlock", lock));
  if (circle) warnOfCircle(call, circle);
}

function throwSpinning(call: Call, lock: Spinlock): never {
  const { context, task, kernel, site } = call;
  const holder = kernel.locks.holderOf(lock)!;
  const interruptsHolder = holder.task === task && task.interruptDepth > 0;
  const error = new KernelError(
    formatReport(`deadlock: ${context.name} spins on ${lock.toString()}, which ${holder.task.name} holds`, [
      siteRow("fault", site),
      ...originRows("since", holder.hold.origin),
      [
        "help",
        [
          interruptsHolder
            ? "take a lock that an interrupt also takes with spin_lock_irqsave()"
            : "unlock it first: a spinlock does not nest, and is not held across an `await`",
        ],
      ],
    ]),
  );
  call.run.ledger.fail(error);
  kernel.journal?.noteFailure(task, error, "deadlock", site);
  throwAt(call, pointAt(error, site));
}

function warnOfCircle(call: Call, circle: readonly Nesting[]): void {
  const names = circle.map(({ outer }) => String(outer.lock)).join(" and ");
  const rows = circle.map(({ outer, inner }): Row => {
    return ["nested", [`${String(inner.lock)} under ${String(outer.lock)}, ${inner.origin.site.toString()}`]];
  });
  const help: Row = ["help", ["take them in the same order everywhere"]];
  call.run.ledger.warn(call.task, `possible deadlock: ${names} nest in a circle`, [...rows, help], call.site);
}
