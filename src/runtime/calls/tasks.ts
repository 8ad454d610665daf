import { checkFunction, checkInteger, wrongType } from "../arguments.js";
import { type Call, enter } from "../call.js";
import { checkMaySleep } from "../report/sleeping.js";
import { interrupt } from "../tasks/interrupt.js";
import type { Task as KernelTask } from "../tasks/task.js";

/** A task that `kthread_run` or `schedule_work` started. */
export interface Task<T = void> {
  /** Sleeps until the task has ended, and gives its result or throws its error. */
  join(): Promise<T>;
}

function handleOf<T>(task: KernelTask): Task<T> {
  async function join(): Promise<T> {
    const call = enter(join);
    if (call.kernel !== task.run.kernel) throw new TypeError("join: the task belongs to another machine");
    checkMaySleep(call);
    task.isJoined = true;
    if (!task.outcome) {
      const reason = `the end of ${task.context.name}`;
      await call.kernel.scheduler.sleep(call.task, reason, call.site, (sleep) => task.joiners.push(sleep));
    }
    const outcome = task.outcome as PromiseSettledResult<T>;
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  }
  return { join };
}

/** Starts `fn` as a new task, which runs once the caller sleeps or ends. `name` appears in reports. */
export function kthread_run<T>(fn: () => T | PromiseLike<T>, name?: string): Task<T> {
  const { task, kernel } = enter(kthread_run);
  checkFunction("kthread_run", "fn", fn);
  if (name !== undefined && typeof name !== "string")
    throw wrongType("kthread_run", "name", "a string", name);
  return handleOf(task.run.spawn(fn, kernel.scheduler.cpus.choose(), "kthread", name));
}

/** Starts `fn` as a new task on the caller's CPU. An interrupt handler may call it. */
export function schedule_work<T>(fn: () => T | PromiseLike<T>): Task<T> {
  const { task } = enter(schedule_work);
  checkFunction("schedule_work", "fn", fn);
  return handleOf(task.run.spawn(fn, task.cpu, "kworker"));
}

/** Runs `fn` at once as an interrupt of the current task. It must not sleep, and must unmap what it maps. */
export function raise_irq(fn: () => void): void {
  const call = enter(raise_irq);
  checkFunction("raise_irq", "fn", fn);
  interrupt(call, "an interrupt", () => fn());
}

async function giveWay(call: Call): Promise<void> {
  checkMaySleep(call);
  await call.kernel.scheduler.yield(call.task);
}

/** Lets other tasks run. Local mappings are kept. */
export async function schedule(): Promise<void> {
  return giveWay(enter(schedule));
}

/** Lets other tasks run. In this model it always does, like {@link schedule}. */
export async function cond_resched(): Promise<void> {
  return giveWay(enter(cond_resched));
}

/** Sleeps for `ms` milliseconds of virtual time. Local mappings are kept. */
export async function msleep(ms: number): Promise<void> {
  const call = enter(msleep);
  checkInteger("msleep", "ms", ms, 0, 2 ** 32 - 1);
  checkMaySleep(call);
  const { scheduler } = call.kernel;
  await scheduler.sleep(call.task, `msleep(${ms})`, undefined, (sleep) => scheduler.clock.set(ms, sleep));
}

/** Takes a CPU offline. Sleeps until no task is pinned to it, and moves the others away. */
export async function cpu_down(cpu: number): Promise<void> {
  const call = enter(cpu_down);
  const { scheduler } = call.kernel;
  checkInteger("cpu_down", "cpu", cpu, 0, scheduler.cpus.all.length - 1);
  const target = scheduler.cpus.all[cpu]!;
  if (!target.isOnline) throw new RangeError(`cpu_down: CPU ${cpu} is already offline`);
  if (scheduler.cpus.online.length === 1) throw new RangeError(`cpu_down: CPU ${cpu} is the last one online`);
  checkMaySleep(call);
  target.isOnline = false;
  try {
    await scheduler.untilVacated(target, call.task, call.site);
  } catch (error) {
    target.isOnline = true;
    throw error;
  }
}
