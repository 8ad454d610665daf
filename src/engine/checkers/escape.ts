/** A local address must not reach another context. */
import { isStacked } from "../../api/effects.js";
import { REASONS } from "../reasons.js";
import type { TransferContext } from "../state/context.js";
import { giveUp, implicate, reportFault } from "../state/give-up.js";
import { Reach, isGlobal, isStillGlobal, mappingsReachedBy, sharedCells } from "../state/reach.js";
import type { State } from "../state/state.js";
import type { CellTerm, Term } from "../symbolic/term.js";

function isGloballyReachable(state: State, place: CellTerm): boolean {
  if (isGlobal(place)) return isStillGlobal(state, place.base);
  if (place.anchor.kind !== "object") return false;
  const stored = sharedCells(state).flatMap((cell) => (isGlobal(cell.place) ? [cell.value] : []));
  return stored.length > 0 && new Reach(state, stored).covers(place.base);
}

export function checkStore(context: TransferContext, place: CellTerm, value: Term): void {
  const { frame, state } = context;
  if (state.mappings.length > 0 && frame.fn.kind !== "module" && isGloballyReachable(state, place)) {
    checkSharing(context, [value], "global");
  }
}

/** Other contexts can now reach whatever `values` lead to. */
export function checkSharing(
  context: TransferContext,
  values: readonly Term[],
  how: "global" | "hand-off",
): void {
  const { state, trace } = context;
  for (const mapping of mappingsReachedBy(state, values)) {
    if (mapping.isSettled) continue;
    if (!isStacked(mapping.kind)) {
      if (how === "hand-off" && !mapping.release) {
        giveUp(context, [mapping], REASONS.handedToTask(trace[0].site), "settle");
      }
    } else if (!mapping.release || values.some((value) => state.mappingAt(value) === mapping)) {
      reportFault(context, { kind: "escape", mapping, how });
      implicate(context, [mapping], "settle");
    }
  }
}
