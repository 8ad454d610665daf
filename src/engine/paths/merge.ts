/** Decides which states of one shape are merged. */
import { LIMITS } from "../limits.js";
import { rangeOf } from "../values/facts.js";
import { type Range, includes, intersect } from "../values/range.js";
import { same } from "../values/term.js";
import type { Frame } from "./frame.js";
import { Join, type Slot, factsDiffer, slotsOf } from "./join.js";
import { shapeOf } from "./shape.js";
import type { State } from "./state.js";

type Test = (frame: Frame, left: State, right: State) => boolean;

/** Merging loses nothing: the values agree, and the facts differ on one term at most. */
const areAlike: Test = (frame, left, right) =>
  left.retired.length === right.retired.length &&
  left.isSpeculative === right.isSpeculative &&
  slotsOf(frame, left, right).every((slot) => same(slot.left, slot.right)) &&
  new Set(factsDiffer(left.facts, right.facts).map((fact) => fact.term.key)).size <= 1;

/** No flag or status has a value in one that it cannot have in the other. */
const flagsAgree: Test = (frame, left, right) => {
  const isZero = (range: Range): boolean => range.min === 0 && range.max === 0;
  const conflicts = (slot: Slot): boolean => {
    const [a, b] = [rangeOf(slot.left, left.facts), rangeOf(slot.right, right.facts)];
    if (!slot.isStepped) return !intersect(a, b);
    return (isZero(a) && !includes(b, 0)) || (isZero(b) && !includes(a, 0));
  };
  return !slotsOf(frame, left, right).some(conflicts);
};

/** Nor did they take opposite sides of a branch. */
export const pathsAgree: Test = (frame, left, right) =>
  [...left.facts.values()].every(({ term, range }) => intersect(range, rangeOf(term, right.facts))) &&
  flagsAgree(frame, left, right);

function mergeWhere(frame: Frame, states: readonly State[], test: Test): State[] {
  const merged: State[] = [];
  for (const state of states) {
    const position = merged.findIndex((other) => test(frame, other, state));
    const other = merged[position];
    if (other) merged[position] = new Join(frame, other, state).result;
    else merged.push(state);
  }
  return merged;
}

/** The first pass merges all. The precise one merges as little as keeps their number bounded. */
function mergeShape(frame: Frame, states: readonly State[]): readonly State[] {
  if (frame.entry.isPrecise) {
    for (const test of [areAlike, pathsAgree, flagsAgree]) {
      states = mergeWhere(frame, states, test);
      if (states.length <= LIMITS.pathsPerShape) return states;
    }
  }
  return mergeWhere(frame, states, () => true);
}

export function groupByShape(frame: Frame, states: readonly State[]): Map<string, State[]> {
  const groups = new Map<string, State[]>();
  for (const state of states) {
    const shape = shapeOf(frame, state);
    groups.set(shape, [...(groups.get(shape) ?? []), state]);
  }
  return groups;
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
