import { checkFunction, checkInteger, wrongType } from "../base/arguments.js";
import type { Call } from "../checks/call.js";
import { enter, enterToSleep } from "../checks/enter.js";
import { interrupt } from "../checks/interrupt.js";
import { checkMaySleep } from "../checks/sleeping.js";
import type { Run } from "../tasks/run.js";
import type { Task as KernelTask } from "../tasks/task.js";

/** A task that `kthread_run` or `schedule_work` started. */
export interface Task<T = void> {
  /** Sleeps until the task has ended, and gives its result or throws its error. */
  join(): Promise<T>;
}

function handleOf<T>(task: KernelTask<Run>): Task<T> {
  function join(): Promise<T> {
    return enterToSleep(join, async (call) => {
      if (call.kernel !== task.run.kernel) throw new TypeError("join: the task belongs to another machine");
      checkMaySleep(call);
      task.isJoined = true;
      if (!task.outcome) {
        const wait = { reason: `the end of ${task.name}`, site: call.keep().site, call };
        await call.kernel.scheduler.sleep(call.task, wait, (sleep) => task.joiners.push(sleep));
      }
      const outcome = task.outcome as PromiseSettledResult<T>;
      if (outcome.status === "rejected") throw outcome.reason;
      return outcome.value;
    });
  }
  return { join };
}

/** Starts `fn` as a new task, which runs once the caller sleeps or ends. `name` appears in reports. */
export function kthread_run<T>(fn: () => T | PromiseLike<T>, name?: string): Task<T> {
  const { task, kernel } = enter(kthread_run);
  checkFunction("kthread_run", "fn", fn);
  if (name !== undefined && typeof name !== "string")
    throw wrongType("kthread_run", "name", "a string", name);
  return handleOf(task.run.spawn(fn, kernel.scheduler.cpus.place(task), "kthread", name));
}

/** Starts `fn` as a new task on the caller's CPU. An interrupt handler may call it. */
export function schedule_work<T>(fn: () => T | PromiseLike<T>): Task<T> {
  const { task } = enter(schedule_work);
  checkFunction("schedule_work", "fn", fn);
  return handleOf(task.run.spawn(fn, task.cpu, "kworker"));
}

/**
 * Runs `fn` as an interrupt of the current task: at once, or when the task turns interrupts back on.
 * It must not sleep, and must unmap what it maps.
 */
export function raise_irq(fn: () => void): void {
  const call = enter(raise_irq);
  checkFunction("raise_irq", "fn", fn);
  if (call.task.holding("irq")) call.task.pendingInterrupts.push(() => fn());
  else interrupt(call, "an interrupt", () => fn());
}

async function giveWay(call: Call): Promise<void> {
  checkMaySleep(call);
  await call.kernel.scheduler.yield(call.task, call);
}

/** Lets other tasks run. Local mappings are kept. */
export function schedule(): Promise<void> {
  return enterToSleep(schedule, giveWay);
}

/** Lets other tasks run. In this model it always does, like {@link schedule}. */
export function cond_resched(): Promise<void> {
  return enterToSleep(cond_resched, giveWay);
}

/** Sleeps for `ms` milliseconds of virtual time. Local mappings are kept. */
export function msleep(ms: number): Promise<void> {
  return enterToSleep(msleep, async (call) => {
    checkInteger("msleep", "ms", ms, 0, 2 ** 32 - 1);
    checkMaySleep(call);
    const { scheduler } = call.kernel;
    await scheduler.sleep(call.task, { reason: `msleep(${ms})`, call }, (sleep) =>
      scheduler.clock.set(sleep, ms),
    );
  });
}
