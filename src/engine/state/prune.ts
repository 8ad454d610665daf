/** Drops from a state what can no longer matter, so that paths which differ only in that can merge. */
import type { BlockId } from "../../ir/ir.js";
import { keeping } from "../symbolic/lists.js";
import { type Term, isFromCaller, someLocalSymbol } from "../symbolic/term.js";
import type { Frame } from "./frame.js";
import { type Mapping, areSiblings, isOwn } from "./mapping.js";
import { Reach, isAutomatic, mappingsReachedBy, sharedCells } from "./reach.js";
import { type Cell, type State, valuesOf } from "./state.js";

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

/** A caller has to learn that its mapping was unmapped. Of the elements of its array, one tells it that. */
function isDispensable(all: readonly Mapping[], mapping: Mapping): boolean {
  if (!mapping.release) return false;
  return isOwn(mapping) || all.findLast((other) => other.release && areSiblings(other, mapping)) !== mapping;
}

function mayHaveGarbage({ cells, mappings }: State): boolean {
  if (mappings.some((mapping) => isDispensable(mappings, mapping))) return true;
  return cells.some(({ place: { anchor } }) => anchor.kind === "object" || !isFromCaller(anchor));
}

export function collectGarbage(state: State): void {
  if (!mayHaveGarbage(state)) return;
  const reach = reachOfState(state);
  const mayBeRead = ({ place, value }: Cell): boolean => {
    if (reach.covers(place.base)) return true;
    const { anchor } = place;
    if (isAutomatic(anchor)) return false;
    if (anchor.kind !== "object" && isFromCaller(anchor)) return true;
    return mappingsReachedBy(state, [value]).some(({ release }) => !release);
  };
  state.cells = keeping(state.cells, mayBeRead);
  for (const mapping of state.mappings) {
    if (isDispensable(state.mappings, mapping) && !reach.has(mapping.base)) state.retire(mapping);
  }
}

/** Facts about values that nothing holds any more. */
export function dropDeadFacts(state: State): void {
  const isDead = (symbol: Term): boolean => !state.holds(symbol);
  state.facts = keeping(state.facts, ({ term }) => !someLocalSymbol(term, isDead));
}
