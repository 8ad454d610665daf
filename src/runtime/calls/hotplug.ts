import { checkInteger } from "../base/arguments.js";
import type { Call } from "../checks/call.js";
import { enterToSleep } from "../checks/enter.js";
import { checkMaySleep } from "../checks/sleeping.js";
import type { Cpu } from "../tasks/cpus.js";

function cpuOf({ kernel, name }: Call, id: number): Cpu {
  const { all } = kernel.scheduler.cpus;
  checkInteger(name, "cpu", id, 0, all.length - 1);
  return all[id]!;
}

function untilVacated(call: Call, cpu: Cpu): Promise<void> {
  const { scheduler } = call.kernel;
  const wait = { reason: `the tasks pinned to CPU ${cpu.id}`, site: call.keep().site, call };
  return scheduler.sleep(call.task, wait, (sleep) => scheduler.wakeWhenVacated(sleep, cpu));
}

/** Takes a CPU offline. Sleeps until no task is pinned to it, and moves the others away. */
export function cpu_down(cpu: number): Promise<void> {
  return enterToSleep(cpu_down, async (call) => {
    const target = cpuOf(call, cpu);
    if (!target.isOnline) throw new RangeError(`cpu_down: CPU ${cpu} is already offline`);
    if (call.kernel.scheduler.cpus.online.length === 1) {
      throw new RangeError(`cpu_down: CPU ${cpu} is the last one online`);
    }
    checkMaySleep(call);
    target.isOnline = false;
    try {
      await untilVacated(call, target);
    } catch (error) {
      target.isOnline = true;
      throw error;
    }
  });
}

/** Brings a CPU back online. If it is still on its way down, that finishes first. */
export function cpu_up(cpu: number): Promise<void> {
  return enterToSleep(cpu_up, async (call) => {
    const target = cpuOf(call, cpu);
    if (target.isOnline) throw new RangeError(`cpu_up: CPU ${cpu} is already online`);
    checkMaySleep(call);
    if (call.kernel.scheduler.isVacating(target)) await untilVacated(call, target);
    target.isOnline = true;
  });
}
