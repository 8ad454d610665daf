import { checkInteger, wrongType } from "../base/arguments.js";
import { Queue } from "../base/queue.js";
import type { Call } from "../checks/call.js";
import { yieldsAnyway } from "../checks/disturb.js";
import { enter, enterToSleep } from "../checks/enter.js";
import { checkMaySleep } from "../checks/sleeping.js";
import type { CompletionState } from "../tasks/kernel.js";
import { Completion, nameOrSite } from "../tasks/primitives.js";

function stateOf({ kernel, name }: Call, completion: unknown): CompletionState {
  if (!(completion instanceof Completion)) throw wrongType(name, "completion", "a Completion", completion);
  let state = kernel.completions.get(completion);
  if (!state) kernel.completions.set(completion, (state = { done: 0, waiters: new Queue() }));
  return state;
}

function consume(state: CompletionState): boolean {
  if (state.done === 0) return false;
  state.done--;
  return true;
}

/** Gives the milliseconds that were left, and at least 1, or 0 if the time ran out. */
async function waitFor(call: Call, completion: Completion, timeoutMs?: number): Promise<number> {
  const { scheduler } = call.kernel;
  const { clock } = scheduler;
  const state = stateOf(call, completion);
  checkMaySleep(call);
  const wait = { reason: completion.toString(), site: call.keep().site, call };
  if (yieldsAnyway(call)) await scheduler.yield(call.task, call);
  const deadline = clock.now + (timeoutMs ?? Infinity) * 1000;
  const msLeft = (): number => Math.ceil((deadline - clock.now) / 1000);
  while (!consume(state)) {
    if (msLeft() <= 0) return 0;
    await scheduler.sleep(call.task, wait, (sleep) => {
      state.waiters.push(sleep);
      if (timeoutMs !== undefined) clock.set(sleep, msLeft());
    });
  }
  return Math.max(msLeft(), 1);
}

/** A completion, which has no events on any machine at first. `name` appears in reports. */
export function DECLARE_COMPLETION(name?: string): Completion {
  return new Completion("completion", nameOrSite(DECLARE_COMPLETION, name));
}

/** Lets one wait through, now or later. An interrupt handler may call it. */
export function complete(completion: Completion): void {
  const call = enter(complete);
  const state = stateOf(call, completion);
  state.done++;
  for (let sleep; (sleep = state.waiters.shift());) if (call.kernel.scheduler.wake(sleep)) break;
}

/** Lets every wait through, until {@link reinit_completion}. */
export function complete_all(completion: Completion): void {
  const call = enter(complete_all);
  const state = stateOf(call, completion);
  state.done = Infinity;
  for (let sleep; (sleep = state.waiters.shift());) call.kernel.scheduler.wake(sleep);
}

/** Forgets the events that nobody has waited for. */
export function reinit_completion(completion: Completion): void {
  stateOf(enter(reinit_completion), completion).done = 0;
}

/** Whether a wait would go through at once. */
export function completion_done(completion: Completion): boolean {
  return stateOf(enter(completion_done), completion).done > 0;
}

/** Takes an event if there is one, and says whether it did. It never sleeps. */
export function try_wait_for_completion(completion: Completion): boolean {
  return consume(stateOf(enter(try_wait_for_completion), completion));
}

/** Sleeps until there is an event, and takes it. */
export function wait_for_completion(completion: Completion): Promise<void> {
  return enterToSleep(wait_for_completion, async (call) => void (await waitFor(call, completion)));
}

/**
 * As {@link wait_for_completion}, for at most `timeout` jiffies, which here are virtual milliseconds.
 * Gives 0 if the time ran out, and otherwise the time left, which is at least 1.
 */
export function wait_for_completion_timeout(completion: Completion, timeout: number): Promise<number> {
  return enterToSleep(wait_for_completion_timeout, async (call) => {
    checkInteger(call.name, "timeout", timeout, 0, 2 ** 32 - 1);
    return waitFor(call, completion, timeout);
  });
}
