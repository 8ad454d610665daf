/** C structures and arrays that are assigned, zeroed or handed out as a whole. */
import { Reach } from "../paths/reach.js";
import type { Cell, State } from "../paths/state.js";
import { keeping } from "../values/lists.js";
import { LENGTH, OTHERS, ZERO, cell, reference, referent, unknown } from "../values/make.js";
import { mayBeAddress } from "../values/operators.js";
import type { Term } from "../values/term.js";
import { access, overwrite } from "./access.js";
import type { Deed } from "./deed.js";
import { store } from "./memory.js";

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

export function copy(deed: Deed, to: Term, from: Term): void {
  const { state } = deed;
  access(deed, from);
  access(deed, to);
  if (mayBeAddress(to)) return overwrite(state, to);
  if (to === from) return;

  const members = state.cells.flatMap(({ place, value }) => {
    const moved = place.index === OTHERS ? undefined : relocate(place, from, to);
    return moved ? { place: moved, value } : [];
  });
  fill(state, to, from === ZERO || state.isZeroed(from) ? ZERO : unknown());
  for (const { place, value } of members) store(deed, place, value);
}

/** Code that is not seen may have set any member of what `pointers` lead to. */
export function forgetZeroes(state: State, pointers: readonly Term[]): void {
  let reach: Reach | undefined;
  for (const { place } of state.cells) {
    if (place.index !== OTHERS) continue;
    if ((reach ??= new Reach(state, pointers)).covers(place.base)) state.erase(place);
  }
}
