/**
 * A pile is the live mappings that one call has made in the rounds of a loop. Each height is another
 * shape, so only the low ones are followed out of the loop, and the rest only to see how high it gets.
 */
import { isStacked } from "../../api/effects.js";
import type { BlockId } from "../../ir/ir.js";
import { LIMITS } from "../limits.js";
import { linearOf } from "../values/linear.js";
import { union } from "../values/lists.js";
import { LENGTH, cell } from "../values/make.js";
import { possibleBases } from "../values/operators.js";
import { type Term, anchorOf, isFromCaller, operandsIf } from "../values/term.js";
import { type Frame, haveSameEnds } from "./frame.js";
import { mappingsReachedBy, sharedCells } from "./reach.js";
import { type Mapping, type State, valuesOf } from "./state.js";
import { reachOfState } from "./tidy.js";

function pilesOf(state: State): Mapping[][] {
  if (state.mappings.length < 2) return [];
  const piles: [Mapping, ...Mapping[]][] = [];
  for (const mapping of state.mappings) {
    if (mapping.release || mapping.isInherited) continue;
    const pile = piles.find((other) => haveSameEnds(other[0].origin, mapping.origin));
    if (pile) pile.push(mapping);
    else piles.push([mapping]);
  }
  return piles;
}

/** Live mappings that nothing leads to any more, and whose call has mapped again since. */
export function lostMappings(state: State): Mapping[] {
  const older = pilesOf(state).flatMap((pile) => pile.slice(0, -1));
  if (older.length === 0) return [];
  const reach = reachOfState(state);
  return older.filter((mapping) => mapping.kind !== "kmap" && !reach.has(mapping.base));
}

/** A count that is kept in a field is a property of the structure, which other code keeps small. */
function comparesWithField(condition: Term): boolean {
  const [operand] = operandsIf(condition, "at-most-zero") ?? operandsIf(condition, "is-zero") ?? [];
  if (operand) return comparesWithField(operand);
  return linearOf(condition).parts.some(
    ({ atom }) => atom.kind === "named" || (atom.kind === "cell" && atom.index !== LENGTH),
  );
}

/** A C array has a size, which counts as small unless it is known not to be. */
function isInSmallArray({ semantics, options }: Frame, state: State, mapping: Mapping): boolean {
  const holder = state.cells.find(({ value }) => state.mappingAt(value) === mapping);
  if (!semantics.hasPointers || !holder) return false;
  const array = anchorOf(holder.place);
  if (array.kind !== "object") return holder.place.base !== array;
  const length = state.valueAt(cell(array, LENGTH));
  return length?.kind !== "number" || length.value <= options.maxNesting;
}

/** Whether `condition` is `0 < field` at the head of a loop that unmaps. Such a count is seldom allowed to be 0. */
export function skipsUnmappingLoop({ graph }: Frame, head: BlockId, condition: Term): boolean {
  const excess = graph.loopHeads.has(head) ? operandsIf(condition, "at-most-zero")?.[0] : undefined;
  if (excess?.kind !== "sum" || excess.constant !== 1 || excess.parts.length !== 1) return false;
  return comparesWithField(condition) && graph.unmapsInLoop(head);
}

export interface Fork {
  readonly from: BlockId;
  readonly whenTrue: BlockId;
  readonly whenFalse: BlockId;
}

/** The one outcome to follow at a branch that may go either way, if it can end a loop with a high pile. */
export function outcomeAtPile(frame: Frame, state: State, fork: Fork, condition: Term): boolean | undefined {
  if (state.mappings.length <= LIMITS.samplePile) return undefined;
  for (const pile of pilesOf(state)) {
    const top = pile[LIMITS.samplePile];
    const call = top?.origin[0].call;
    const loop = call && frame.graph.loopAround(call);
    if (!top || !loop?.has(fork.from) || loop.has(fork.whenTrue) === loop.has(fork.whenFalse)) continue;
    const isHighEnough =
      frame.graph.loopHeads.has(fork.from) &&
      (!isStacked(top.kind) || comparesWithField(condition) || isInSmallArray(frame, state, top));
    if (isHighEnough) frame.obstruct(state, top.origin, "depth", pile);
    return loop.has(fork.whenTrue) !== isHighEnough;
  }
  return undefined;
}

function stopTracking(frame: Frame, state: State, mappings: readonly Mapping[]): void {
  for (const mapping of mappings) {
    const { call } = mapping.origin[0];
    if (call && !state.untracked.includes(call)) state.untracked = [...state.untracked, call];
    frame.obstruct(state, mapping.origin, "depth", mapping.release ? [] : [mapping]);
    frame.abandon(state, mapping.origin, [mapping]);
  }
}

/** Drops the mappings of the calls that some loop has given up on, so that its early exits merge again. */
export function dropTangled(frame: Frame, state: State): void {
  if (frame.tangled.size === 0) return;
  const isTangled = ({ origin: [{ call }] }: Mapping): boolean => !!call && frame.tangled.has(call);
  stopTracking(frame, state, state.mappings.filter(isTangled));
  state.untracked = union([...frame.tangled], state.untracked);
}

/** The `vmap` areas that the rounds of a loop store for other functions to unmap. */
function filedAway({ graph }: Frame, state: State): Mapping[] {
  const looped = state.live("vmap").filter(({ origin: [{ call }] }) => call && graph.loopAround(call));
  if (looped.length === 0) return [];
  const stored = mappingsReachedBy(state, valuesOf(sharedCells(state)));
  return looped.filter((mapping) => stored.includes(mapping));
}

/** Keeps a loop from making a new shape in every round. */
export function boundLoopState(frame: Frame, state: State, shapesSoFar: number): void {
  if (state.mappings.length + state.retired.length === 0) return;
  const { maxNesting } = frame.options;
  for (const pile of pilesOf(state)) {
    const isTooHigh = ({ kind, isOptional, origin }: Mapping): boolean => {
      if (isStacked(kind)) return pile.length > maxNesting;
      return pile.length > (isOptional || origin.length > 2 ? 1 : LIMITS.pile);
    };
    if (pile.some(isTooHigh)) stopTracking(frame, state, pile);
  }
  stopTracking(frame, state, filedAway(frame, state));
  for (const { place, value } of state.cells) {
    const { index } = place;
    const isFixed = isFromCaller(place) && (index.kind !== "number" || Math.abs(index.value) < LIMITS.pile);
    const isStale = possibleBases(value).some((base) => state.mappingAt(base)?.release);
    if (isStale && (!isFixed || shapesSoFar > LIMITS.shapesWithStaleFields))
      state.put(place, state.blur(value));
  }
  if (shapesSoFar > maxNesting + LIMITS.shapesPerLoop) {
    const inArrays = valuesOf(state.cells);
    for (const { origin, isInherited } of mappingsReachedBy(state, inArrays)) {
      if (origin[0].call && !isInherited) frame.tangled.add(origin[0].call);
    }
    dropTangled(frame, state);
  }
  state.retired = state.retired.filter((mapping) => isFromCaller(mapping.page));
}
