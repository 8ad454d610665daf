/** Reading and writing cells. */
import { isStacked } from "../../api/effects.js";
import type { MethodTable } from "../../ir/ir.js";
import { LIMITS } from "../limits.js";
import { Reach, isGlobal, isStillGlobal, mappingsReachedBy, sharedCells } from "../paths/reach.js";
import type { Cell, State } from "../paths/state.js";
import { decide, resolve } from "../values/facts.js";
import { OTHERS, cell, object, unknown } from "../values/make.js";
import { derivedFrom, equals, mayBeAddress } from "../values/operators.js";
import { type CellTerm, type Term, anchorOf, isLiteral, traitsOf } from "../values/term.js";
import type { Deed } from "./deed.js";

export function newObject(state: State, maker: object, methods?: MethodTable, taken?: readonly Term[]): Term {
  return state.unused((ordinal) => object(ordinal, maker, methods), taken);
}

export function placeOf(state: State, base: Term, index: Term): CellTerm {
  return cell(base, resolve(index, state.facts));
}

/** The other written elements of the same array that `place` may be. */
function aliasesOf(state: State, place: CellTerm): Cell[] {
  if (place.index.kind === "text") return [];
  return state.cells.filter(
    ({ place: { base, index } }) =>
      base === place.base &&
      index.kind !== "text" &&
      index !== place.index &&
      decide(equals(index, place.index), state.facts) !== false,
  );
}

export function read(state: State, place: CellTerm): Term {
  const written = state.valueAt(place);
  if (written) return written;

  const aliases = aliasesOf(state, place);
  if (aliases.length === 0) return place;
  const certain = aliases.find((alias) => decide(equals(alias.place.index, place.index), state.facts));
  if (certain) return certain.value;
  const values = aliases.map((alias) => alias.value);
  if (values.some((value) => mayBeAddress(value))) return derivedFrom(values);
  const highmem = values.every((value) => traitsOf(value).highmem) && values[0];
  return highmem ? unknown(traitsOf(highmem)) : place;
}

export function write(state: State, place: CellTerm, value: Term): void {
  if (!isLiteral(place.index)) state.erase(cell(place.base, OTHERS));
  for (const alias of aliasesOf(state, place)) {
    const holdsLive = mappingsReachedBy(state, [alias.value]).some((mapping) => !mapping.release);
    if (!holdsLive && !traitsOf(alias.value).highmem) state.erase(alias.place);
  }
  state.put(place, value);
  if (state.cells.length > LIMITS.cells) forgetOldestScalar(state);
}

function forgetOldestScalar(state: State): void {
  for (const { place, value } of state.cells) {
    if (value.kind === "closure" || value.kind === "object" || mayBeAddress(value)) continue;
    state.erase(place);
    state.erase(cell(place.base, OTHERS));
    state.forgetAbout(place);
    return;
  }
}

function isGloballyReachable(state: State, place: CellTerm): boolean {
  if (isGlobal(place)) return isStillGlobal(state, place.base);
  if (anchorOf(place).kind !== "object") return false;
  const stored = sharedCells(state).flatMap((cell) => (isGlobal(cell.place) ? [cell.value] : []));
  return stored.length > 0 && new Reach(state, stored).covers(place.base);
}

/** A write by the program, which may let an address out. */
export function store(deed: Deed, place: CellTerm, value: Term): void {
  const { frame, state } = deed;
  if (state.mappings.length > 0 && frame.fn.kind !== "module" && isGloballyReachable(state, place)) {
    share(deed, [value], "global");
  }
  write(state, place, value);
}

/** Other contexts can now reach whatever `values` lead to. */
export function share(
  { frame, state, trail }: Deed,
  values: readonly Term[],
  how: "global" | "hand-off",
): void {
  const mappings = mappingsReachedBy(state, values);
  frame.obstruct(state, trail, "shared", mappings);
  for (const mapping of mappings) {
    if (!isStacked(mapping.kind)) {
      // The other context may be the one that unmaps it.
      if (how === "hand-off" && !mapping.release) state.update(mapping, { isExcused: true });
    } else if (
      !mapping.isExcused &&
      (!mapping.release || values.some((v) => state.mappingAt(v) === mapping))
    ) {
      frame.observe(state, trail, { kind: "escape", mapping, how });
      state.update(mapping, { isExcused: true });
    }
  }
}
