/** Drops from a state what can no longer matter, so that paths which differ only in that can merge. */
import type { Block, BlockId } from "../../ir/ir.js";
import { LIMITS } from "../limits.js";
import { keepFacts } from "../values/facts.js";
import { possibleBases } from "../values/operators.js";
import { anchorOf, isFromCaller, someSymbol, unknown } from "../values/term.js";
import { type Frame, trailKey } from "./frame.js";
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
function reachOfState(state: State): Reach {
  const shared = sharedCells(state).map((cell) => cell.value);
  return new Reach(state, [...state.variables.values(), ...shared]);
}

export function collectGarbage(state: State): void {
  if (state.cells.size === 0 && state.mappings.every((mapping) => !mapping.release)) return;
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
    ({ term }) => !someSymbol(term, (found) => found.role !== "input" && !state.holds(found)),
  );
}

function groupByOrigin(mappings: readonly Mapping[]): Mapping[][] {
  const groups = new Map<string, Mapping[]>();
  for (const mapping of mappings) {
    const key = trailKey(mapping.origin);
    if (!mapping.isInherited) groups.set(key, [...(groups.get(key) ?? []), mapping]);
  }
  return [...groups.values()];
}

/** Live mappings that nothing leads to any more, and whose call has mapped again since. */
export function lostMappings(state: State): Mapping[] {
  const older = groupByOrigin(state.live()).flatMap((group) => group.slice(0, -1));
  if (older.length === 0) return [];
  const reach = reachOfState(state);
  return older.filter((mapping) => mapping.kind !== "kmap" && !reach.has(mapping.base));
}

/** The loop at `head` has piled up enough mappings for one more to show nothing new after it. */
export function hasSampledPile(frame: Frame, state: State, head: Block): boolean {
  return groupByOrigin(state.live()).some((pile) => {
    const call = pile[LIMITS.samplePile]?.origin[0].call;
    return call !== undefined && frame.graph.isInLoop(call, head);
  });
}

function stopTracking(frame: Frame, state: State, mappings: readonly Mapping[]): void {
  for (const mapping of mappings) {
    const { call } = mapping.origin[0];
    if (call && !state.untracked.includes(call)) state.untracked = [...state.untracked, call];
    frame.obstruct(state, mapping.origin, "depth", mapping.release ? [] : [mapping]);
    frame.abandon(state, mapping.origin, [mapping]);
  }
}

/** Keeps a loop from making a new shape in every round. */
export function boundLoopState(frame: Frame, state: State, shapesSoFar: number): void {
  const { maxNesting } = frame.options;
  for (const pile of groupByOrigin(state.live())) {
    const isStack = pile.some((mapping) => state.stack().includes(mapping));
    if (pile.length > (isStack ? maxNesting : LIMITS.pile)) stopTracking(frame, state, pile);
  }
  for (const { place, value } of state.cells.values()) {
    const { index } = place;
    const isFixed = isFromCaller(place) && (index.kind !== "number" || Math.abs(index.value) < LIMITS.pile);
    const isStale = possibleBases(value).some((base) => state.mappingAt(base)?.release);
    if (isStale && !isFixed) state.cells.set(place.key, { place, value: unknown() });
  }
  if (shapesSoFar > maxNesting + LIMITS.shapesPerLoop) {
    const stored = [...state.cells.values()].map((cell) => cell.value);
    const own = mappingsReachedBy(state, stored).filter((mapping) => !mapping.isInherited);
    stopTracking(frame, state, own);
  }
  state.retired = state.retired.filter((mapping) => isFromCaller(mapping.page));
}
