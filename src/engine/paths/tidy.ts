/** Drops from a state what can no longer matter, so that paths which differ only in that can merge. */
import type { BlockId } from "../../ir/ir.js";
import { keeping } from "../values/lists.js";
import { type Term, anchorOf, isFromCaller, someLocalSymbol } from "../values/term.js";
import type { Frame } from "./frame.js";
import { Reach, mappingsReachedBy, sharedCells } from "./reach.js";
import { type Cell, type Mapping, type State, valuesOf } from "./state.js";

const MAX_RETIRED = 4;

export function dropDeadVariables(frame: Frame, state: State, block: BlockId): void {
  state.variables = keeping(state.variables, ({ id, value }) => {
    if (frame.graph.isLive(id, block)) return true;
    // Converting `kmap` needs to know which variable still holds the address at `kunmap`.
    const mapping = state.mappingAt(value);
    return mapping?.kind === "kmap" && !mapping.release && !!frame.fn.variables[id]?.name;
  });
}

/** Everything that the function or its caller can still get at. */
export function reachOfState(state: State): Reach {
  return new Reach(state, valuesOf(state.variables).concat(valuesOf(sharedCells(state))));
}

function mayHaveGarbage({ cells, mappings }: State): boolean {
  if (mappings.some(({ release, isInherited }) => release && !isInherited)) return true;
  return cells.some(({ place: { anchor } }) => anchor.kind === "object" || !isFromCaller(anchor));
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
  state.cells = keeping(state.cells, mayBeRead);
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
  const isDead = (symbol: Term): boolean => !state.holds(symbol);
  state.facts = keeping(state.facts, ({ term }) => !someLocalSymbol(term, isDead));
}
