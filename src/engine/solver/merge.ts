/** Decides which states of one property state are merged. */
import type { Call } from "../../ir/ir.js";
import { callsOf } from "../../ir/operands.js";
import { groupBy } from "../../util/maps.js";
import { LIMITS } from "../limits.js";
import { REASONS } from "../reasons.js";
import { forgetPositions } from "../state/cursors.js";
import { renumberMappings } from "../state/renumber.js";
import { giveUp } from "../state/give-up.js";
import type { Frame } from "../state/frame.js";
import { Join } from "./join.js";
import { type Test, LOOSER_TESTS, areAlike } from "./similarity.js";
import { isPrecise } from "../state/pass.js";
import { mergeKeyOf } from "../state/merge-key.js";
import type { TransferContext } from "../state/context.js";
import { collectGarbage } from "../state/prune.js";
import { type State, valuesOf } from "../state/state.js";

type Group = [State, ...State[]];

/** Sorts states into groups whose members pass `test` with the first. Undefined if that takes more than `most`. */
function partition(frame: Frame, states: readonly State[], test: Test, most: number): Group[] | undefined {
  const groups: Group[] = [];
  for (const state of states) {
    const group = groups.find(([first]) => test(frame, first, state));
    if (group) group.push(state);
    else if (groups.push([state]) > most) return undefined;
  }
  return groups;
}

function joinAll(frame: Frame, states: readonly State[]): State {
  return states.reduce((left, right) => new Join(frame, left, right).result);
}

/** One at a time, since two states that each differ from a third in one term may differ in two. */
function mergeAlike(frame: Frame, states: readonly State[]): State[] {
  const merged: State[] = [];
  for (const state of states) {
    const position = merged.findIndex((other) => areAlike(frame, other, state));
    const other = merged[position];
    if (other) merged[position] = new Join(frame, other, state).result;
    else merged.push(state);
  }
  return merged;
}

/** The first pass merges all. The precise ones merge as little as keeps their number bounded. */
function mergeGroup(frame: Frame, all: readonly State[]): readonly State[] {
  if (!isPrecise(frame.entry)) return [joinAll(frame, all)];
  const { width, isSampling } = frame.entry.pass;
  const states = mergeAlike(frame, all);
  if (states.length <= width) return states;
  if (isSampling) return [...states.slice(0, width - 1), ...states.slice(-1)];
  for (const test of LOOSER_TESTS) {
    const groups = partition(frame, states, test, width);
    if (groups) return groups.map((group) => joinAll(frame, group));
  }
  return [joinAll(frame, states)];
}

export function groupByKey(frame: Frame, states: readonly State[]): Map<string, State[]> {
  return groupBy(states, (state) => mergeKeyOf(frame, state));
}

/** Gives up on the mappings of the calls that are no longer followed. */
export function dropUntracked(frame: Frame, state: State): void {
  for (const mapping of frame.untracked.size > 0 ? state.mappings : []) {
    const { call, site } = mapping.origin[0];
    if (call && frame.untracked.has(call))
      giveUp({ frame, state, trace: mapping.origin }, [mapping], REASONS.tooManyStates(site));
  }
}

/**
 * Stops following the call that does most to tell `states` apart, so that the function's other mappings are
 * still checked. Says whether there was one.
 */
export function untrackWidest(frame: Frame, states: readonly State[]): boolean {
  const calls = new Set(
    states.flatMap(({ mappings }) => mappings.flatMap(({ origin }) => origin[0].call ?? [])),
  );
  const varietyOf = (call: Call): number => {
    const typestates = states.map(({ mappings }) =>
      mappings.flatMap(({ origin, release }) => (origin[0].call === call ? Number(!release) : [])).join(),
    );
    // Of two that vary alike, one from a helper goes first: the function may only be passing it on.
    return 2 * new Set(typestates).size + Number(call.callee.kind !== "api");
  };
  const [widest] = Array.from(calls, (call) => ({ call, variety: varietyOf(call) }))
    .filter(({ call }) => !frame.untracked.has(call))
    .sort((a, b) => b.variety - a.variety);
  if (widest) frame.untracked.add(widest.call);
  return widest !== undefined;
}

/** Gives up on the caller's mappings whose addresses the path has stored anew, so that it no longer matters where. */
export function giveUpStored(context: TransferContext): void {
  const { frame, state, trace } = context;
  const stored = valuesOf(
    state.cells.filter(({ place, value }) => frame.entry.state.valueAt(place) !== value),
  );
  giveUp(
    context,
    state.live().filter((mapping) => stored.some((value) => state.mappingAt(value) === mapping)),
    REASONS.keptInManyWays(trace[0].site, frame.fn.name),
  );
  collectGarbage(state);
}

export function untrackHelpers({ fn, untracked }: Frame): void {
  for (const call of callsOf(fn)) if (call.callee.kind !== "api") untracked.add(call);
}

export function merge(
  frame: Frame,
  states: readonly State[],
  most: number = LIMITS.propertyStates,
): readonly State[] {
  if (states.length <= 1) return states;
  for (const state of states) if (state.mappings.some(({ makers }) => makers)) renumberMappings(state);
  let groups = groupByKey(frame, states);
  if (groups.size > LIMITS.statesWithPositions && frame.semantics.hasPointers) {
    for (const state of states) forgetPositions(frame, state);
    groups = groupByKey(frame, states);
  }
  if (frame.entry.pass.isSampling) groups = new Map([...groups].slice(0, most));
  while (groups.size > most && untrackWidest(frame, states)) {
    for (const state of states) dropUntracked(frame, state);
    groups = groupByKey(frame, states);
  }
  return [...groups.values()].flatMap((group) => mergeGroup(frame, group));
}
