/** Nothing may sleep in an atomic section, and nothing may leave the scheduler under a local mapping. */
import type { TransferContext } from "../state/context.js";
import type { Frame } from "../state/frame.js";
import { implicate, reportFault } from "../state/give-up.js";
import type { State } from "../state/state.js";

export function isAtomic(frame: Frame, state: State): boolean {
  return (
    frame.entry.isInterrupt ||
    state.preemption.length > 0 ||
    state.stack().some(({ kind }) => kind === "atomic")
  );
}

export function checkSleep(context: TransferContext): void {
  const { frame, state } = context;
  if (!isAtomic(frame, state)) return;
  const atomic = state.stack().filter(({ kind }) => kind === "atomic");
  const mapping = atomic.at(-1);
  if (mapping) {
    reportFault(context, { kind: "sleep", under: "atomic-mapping", mapping });
    implicate(context, atomic.slice(0, -1), "follow");
  } else if (state.preemption.length > 0) {
    reportFault(context, { kind: "sleep", under: "preempt-disable", since: state.preemption.at(-1) });
  } else {
    reportFault(context, { kind: "sleep", under: "interrupt" });
  }
}

/** For a wait that the runtime's scheduler does not know of. In an atomic section, the sleep is the fault. */
export function checkForeignAwait(context: TransferContext): void {
  const { frame, state } = context;
  const stack = state.stack();
  const mapping = stack.at(-1);
  if (!mapping) return;
  if (!isAtomic(frame, state)) reportFault(context, { kind: "await", mapping });
  implicate(context, stack, "follow");
}
