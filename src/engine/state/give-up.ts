/**
 * The one way in which a mapping loses its claim to `verified`. A state lets go of a live mapping only
 * for the record that is made here, so none can be forgotten without a reason.
 */
import { isStacked } from "../../api/effects.js";
import { REASONS } from "../reasons.js";
import type { Detail, Reason } from "../report.js";
import { NO_FACTS } from "../symbolic/path-condition.js";
import type { TransferContext } from "./context.js";
import { type Observation, mappingIn, mappingsIn } from "./events.js";
import type { Mapping } from "./mapping.js";
import { templatesOf } from "./segments.js";

export type Afterwards =
  /** The state drops it. */
  | "forget"
  /** It stays in the state, but no more faults of it are reported. */
  | "settle"
  /** It is still checked for faults. */
  | "follow";

export function giveUp(
  context: TransferContext,
  mappings: readonly Mapping[],
  reason: Reason,
  afterwards: Afterwards = "forget",
): void {
  const { frame, state, trace } = context;
  for (const mapping of mappings) {
    const record = frame.observe(state, trace, { kind: "gave-up", mapping, reason });
    if (afterwards === "forget") {
      for (const { place } of mapping.segment ? templatesOf(state, mapping) : []) state.erase(place);
      state.forget(record);
    } else if (afterwards === "settle") state.update(mapping, { isSettled: true });
  }
  const leavesGap =
    afterwards === "forget" && mappings.some(({ kind, release }) => isStacked(kind) && !release);
  if (leavesGap) giveUp(context, state.stack(), REASONS.unknownOrder(trace[0].site), "follow");
}

/** Records that the verdicts of `mappings` rest on code that is out of sight. */
export function assumeFor(context: TransferContext, mappings: readonly Mapping[], message: string): void {
  const { frame, state, trace } = context;
  for (const mapping of mappings) frame.observe(state, trace, { kind: "assumption", mapping, message });
}

export function reportFault(
  { frame, state, trace }: TransferContext,
  fault: Detail<Mapping>,
  more?: Partial<Observation>,
): void {
  const reason = (more?.doubt ?? state.doubt) ? undefined : uncertaintyOf(fault);
  frame.observe(state, trace, fault, reason ? { ...more, doubt: { reason, precondition: NO_FACTS } } : more);
}

function uncertaintyOf(fault: Detail<Mapping>): Reason | undefined {
  const mapping = mappingIn(fault);
  // The unmap may suit the kind of mapping that the helper really makes.
  const mayBeRight =
    fault.kind === "mismatch" &&
    fault.how === "wrong-function" &&
    mapping?.alternatives?.some((kind) => kind !== "nothing");
  if (mapping && mayBeRight) return REASONS.unknownMode(mapping.origin[0].site);
  return fault.kind === "overrun"
    ? undefined
    : mappingsIn(fault).find(({ uncertainty }) => uncertainty)?.uncertainty;
}

/** For mappings that share in the fault that was just reported. */
export function implicate(
  context: TransferContext,
  mappings: readonly Mapping[],
  afterwards: Afterwards,
): void {
  const reason = context.state.doubt?.reason ?? REASONS.besideFault(context.trace[0].site);
  giveUp(context, mappings, reason, afterwards);
}
