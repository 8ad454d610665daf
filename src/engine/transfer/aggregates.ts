/** C structures and arrays that are assigned, zeroed or handed out as a whole. */
import { checkAccess } from "../checkers/use.js";
import type { TransferContext } from "../state/context.js";
import type { Cell, State } from "../state/state.js";
import { keeping } from "../symbolic/lists.js";
import { LENGTH, OTHERS, ZERO, cell, reference, referent, unknown } from "../symbolic/make.js";
import { mayBeAddress } from "../symbolic/operators.js";
import type { Term } from "../symbolic/term.js";
import { overwrite, store } from "./memory.js";

/** Where `member` lies in a copy of `from` at `to`, if it is a part of `from`. */
function relocate(member: Cell["place"], from: Term, to: Term): Cell["place"] | undefined {
  const { base, index } = member;
  if (base === from) return cell(to, index);
  const embedding = base.kind === "reference" ? relocate(referent(base), from, to) : undefined;
  return embedding && cell(reference(embedding), index);
}

/** Drops all that is known of the members of `holder`, which now hold `value`. */
export function fill(state: State, holder: Term, value: Term): void {
  state.cells = keeping(
    state.cells,
    ({ place }) => place.index === LENGTH || !relocate(place, holder, holder),
  );
  state.put(cell(holder, OTHERS), value);
}

export function copy(context: TransferContext, to: Term, from: Term): void {
  const { state } = context;
  checkAccess(context, from);
  checkAccess(context, to);
  if (mayBeAddress(to)) return overwrite(state, to);
  if (to === from) return;

  const members = state.cells.flatMap(({ place, value }) => {
    const moved = place.index === OTHERS ? undefined : relocate(place, from, to);
    return moved ? { place: moved, value } : [];
  });
  fill(state, to, from === ZERO || state.isZeroed(from) ? ZERO : unknown());
  for (const { place, value } of members) store(context, place, value);
}
