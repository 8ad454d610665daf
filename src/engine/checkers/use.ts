/** Using an address: is its mapping still there, and in this context? */
import { isStacked } from "../../api/effects.js";
import { REASONS } from "../reasons.js";
import { lastStep } from "../report.js";
import type { Invocation, TransferContext } from "../state/context.js";
import { giveUp, implicate, reportFault } from "../state/give-up.js";
import { type Mapping, isOwn } from "../state/mapping.js";
import { mappingsReachedBy } from "../state/reach.js";
import { subtract } from "../symbolic/linear.js";
import { possibleBases } from "../symbolic/operators.js";
import type { Term } from "../symbolic/term.js";
import { checkSpan, rulesOutHighmem } from "./bounds.js";

/** Reports a mapping that this context has no right to, once, and says whether it may be used. */
export function checkUsable(context: TransferContext, mapping: Mapping, how: "use" | "unmap"): boolean {
  const { state } = context;
  const isForeign = mapping.owner === "other-context";
  if (!isForeign && !mapping.release) return true;
  // `kmap` counts: a page keeps its address until its last `kunmap`.
  const isShared = mapping.kind === "kmap" && state.live("kmap").some(({ page }) => page === mapping.page);
  if (isShared && how === "use") return true;
  // Without high memory, the address is that of the page itself.
  if (how === "use" && !isForeign && mapping.kind !== "vmap" && state.facts.some(rulesOutHighmem))
    return true;
  if (!mapping.isSettled) {
    reportFault(
      context,
      isForeign ? { kind: "escape", mapping, how: "closure" } : { kind: "stale", mapping, how },
    );
    implicate(context, [mapping], "settle");
  }
  // The unmap was evidently meant for the newest mapping.
  const meant = how === "unmap" && !isForeign ? state.live(mapping.kind).at(-1) : undefined;
  if (meant && meant.owner !== "frame" && !mapping.isSettled) implicate(context, [meant], "forget");
  return false;
}

/** `length` is absent where the bytes touched are not known. */
export function checkAccess(context: TransferContext, pointer: Term, length?: Term): void {
  const { frame, state, trace } = context;
  const mapping = state.mappingAt(pointer);
  if (!mapping) return checkPossibleAccess(context, pointer);
  if (!isOwn(mapping) && state.hasWaited) frame.observe(state, trace, { kind: "late-use", mapping });
  if (checkUsable(context, mapping, "use") && length) {
    checkSpan(context, mapping, subtract(pointer, mapping.base), length);
  }
}

/** A pointer that only may be a stale address is no finding, but leaves the mapping unproved. */
function checkPossibleAccess(context: TransferContext, pointer: Term): void {
  for (const base of possibleBases(pointer)) {
    const mapping = context.state.mappingAt(base);
    if (mapping && !mapping.isSettled && (mapping.release ?? mapping.owner === "other-context")) {
      giveUp(context, [mapping], REASONS.mayBeStale(context.trace[0].site), "follow");
    }
  }
}

export function checkReturned(context: TransferContext, result: Term): void {
  const { frame, state } = context;
  const mapping = state.mappingAt(result);
  // What a callback gave is only passed on. The fault is its use in the caller.
  const relaysCallback = frame.entry.state.variables.some(({ value }) => value.kind === "closure");
  if (!mapping?.release || mapping.isSettled || relaysCallback) return;
  const wasStaleOnEntry = frame.entry.state.mappingAt(result)?.release !== undefined;
  if (wasStaleOnEntry && frame.fn.captures.length === 0) return;
  reportFault(context, { kind: "stale", mapping, how: "return" });
  implicate(context, [mapping], "settle");
}

/** A task that has not run yet will find the mapping gone. */
export function checkPendingUse(context: TransferContext, released: Mapping): void {
  const { pendingUse, isSettled } = released;
  if (!pendingUse || isSettled) return;
  const { call, site } = lastStep(pendingUse);
  const isOnlyStarted = call?.callee.kind === "api" && call.callee.effect.kind === "defer";
  if (isOnlyStarted) giveUp(context, [released], REASONS.notWaitedFor(site), "follow");
  else reportFault({ ...context, trace: pendingUse }, { kind: "stale", mapping: released, how: "use" });
}

/** A task that is not seen to use an address itself may still do so in a helper. Its start stands in for that use. */
export function noteStartedTask({ state, trace, args }: Invocation): void {
  for (const mapping of mappingsReachedBy(state, args)) {
    const isOpen = !isStacked(mapping.kind) && !mapping.release && !mapping.pendingUse;
    if (isOpen) state.update(mapping, { pendingUse: trace });
  }
}

/** A task that a helper has started is still to run when the helper returns. */
export function relayPendingUses({ frame, state }: TransferContext): void {
  for (const mapping of state.live()) {
    if (mapping.pendingUse && !isOwn(mapping))
      frame.observe(state, mapping.pendingUse, { kind: "late-use", mapping });
  }
}
