/** Sleeping and awaiting. */
import type { Frame } from "../paths/frame.js";
import type { Mapping, State } from "../paths/state.js";
import { unknown } from "../values/make.js";
import { mayBeAddress } from "../values/operators.js";
import { type Term, operandsIf } from "../values/term.js";
import type { Deed } from "./deed.js";

function forbidsSleep({ kind }: Mapping): boolean {
  return kind === "atomic";
}

export function isAtomic(frame: Frame, state: State): boolean {
  return frame.entry.isInterrupt || state.preemption.length > 0 || state.stack().some(forbidsSleep);
}

export function sleep({ frame, state, trail }: Deed): void {
  if (!isAtomic(frame, state)) return;
  const mapping = state.stack().findLast(forbidsSleep);
  if (mapping) {
    frame.observe(state, trail, { kind: "sleep", under: "atomic-mapping", mapping });
  } else if (state.preemption.length > 0) {
    frame.observe(state, trail, { kind: "sleep", under: "preempt-disable", since: state.preemption.at(-1) });
  } else {
    frame.observe(state, trail, { kind: "sleep", under: "interrupt" });
  }
}

/** Gives the value that the `await` or `yield` produces. */
export function suspend(deed: Deed, awaited: Term | undefined): Term {
  const { frame, state, trail } = deed;
  sleep(deed);
  state.hasWaited = true;
  for (const mapping of state.mappings)
    if (mapping.pendingUse) state.update(mapping, { pendingUse: undefined });
  const promised = awaited && operandsIf(awaited, "promise")?.[0];
  if (promised) return promised;

  frame.leavesScheduler = true;
  frame.unseenCalls++;
  frame.obstruct(state, trail, "await", state.live("kmap"));
  const mapping = state.stack().at(-1);
  if (mapping && !isAtomic(frame, state)) frame.observe(state, trail, { kind: "await", mapping });
  if (awaited && (awaited.kind === "object" || mayBeAddress(awaited))) return awaited;
  return unknown();
}
