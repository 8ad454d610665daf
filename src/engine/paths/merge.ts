/** Decides which states of one shape are merged. */
import { groupBy } from "../../util/maps.js";
import { LIMITS } from "../limits.js";
import type { Frame } from "./frame.js";
import { Join } from "./join.js";
import { type Test, LOOSER_TESTS, areAlike } from "./likeness.js";
import { isPrecise } from "./pass.js";
import { shapeOf } from "./shape.js";
import type { State } from "./state.js";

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
function mergeShape(frame: Frame, all: readonly State[]): readonly State[] {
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

export function groupByShape(frame: Frame, states: readonly State[]): Map<string, State[]> {
  return groupBy(states, (state) => shapeOf(frame, state));
}

/** The function has more mapping states than the analysis follows. */
export class BudgetExceeded extends Error {}

export function merge(frame: Frame, states: readonly State[]): readonly State[] {
  if (states.length <= 1) return states;
  const groups = groupByShape(frame, states);
  if (groups.size > LIMITS.shapesPerBlock) {
    throw new BudgetExceeded(`more than ${LIMITS.shapesPerBlock} different mapping states at one point`);
  }
  return [...groups.values()].flatMap((group) => mergeShape(frame, group));
}
