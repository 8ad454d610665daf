/** Drops from a state what can no longer matter, so that paths which differ only in that can merge. */
import type { BlockId } from "../../ir/ir.js";
import { keepFacts } from "../values/facts.js";
import { anchorOf, isFromCaller, someSymbol } from "../values/term.js";
import type { Frame } from "./frame.js";
import { Reach, mappingsReachedBy, sharedCells } from "./reach.js";
import type { Cell, Mapping, State } from "./state.js";

const MAX_RETIRED = 4;

export function dropDeadVariables(frame: Frame, state: State, block: BlockId): void {
  for (const [id, value] of state.variables) {
    if (frame.graph.isLive(id, block)) continue;
    // Converting `kmap` needs to know which variable still holds the address at `kunmap`.
    const mapping = state.mappingAt(value);
    const isNeeded = mapping?.kind === "kmap" && !mapping.release && frame.fn.variables[id]?.name;
    if (!isNeeded) state.variables.delete(id);
  }
}

/** Everything that the function or its caller can still get at. */
export function reachOfState(state: State): Reach {
  const shared = sharedCells(state).map((cell) => cell.value);
  return new Reach(state, [...state.variables.values(), ...shared]);
}

function mayHaveGarbage({ cells, mappings }: State): boolean {
  if (mappings.some(({ release, isInherited }) => release && !isInherited)) return true;
  for (const { place } of cells.values()) {
    const anchor = anchorOf(place);
    if (anchor.kind === "object" || !isFromCaller(anchor)) return true;
  }
  return false;
}

export function collectGarbage(state: State): void {
  if (!mayHaveGarbage(state)) return;
  const reach = reachOfState(state);
  const mayBeRead = ({ place, value }: Cell): boolean => {
    if (reach.covers(place.base)) return true;
    const anchor = anchorOf(place);
    if (anchor.kind === "object") return false;
    return isFromCaller(anchor) || mappingsReachedBy(state, [value]).length > 0;
  };
  for (const cell of state.cells.values()) if (!mayBeRead(cell)) state.cells.delete(cell.place.key);
  for (const mapping of state.mappings) {
    if (mapping.release && !mapping.isInherited && !reach.has(mapping.base)) retire(state, mapping);
  }
}

function retire(state: State, mapping: Mapping): void {
  state.remove(mapping);
  if (mapping.kind === "kmap") state.retired = [...state.retired, mapping].slice(-MAX_RETIRED);
}

/** Facts about values that nothing holds any more. */
export function dropDeadFacts(state: State): void {
  state.facts = keepFacts(
    state.facts,
    ({ term }) =>
      isFromCaller(term) || !someSymbol(term, (found) => found.role !== "input" && !state.holds(found)),
  );
}
