/** Decides which states of one shape are merged. */
import { LIMITS } from "../limits.js";
import { type Facts, rangeOf, someFact } from "../values/facts.js";
import { type Range, includes, intersect, isWithin } from "../values/range.js";
import { same } from "../values/term.js";
import type { Frame } from "./frame.js";
import { isPrecise } from "./pass.js";
import { Join } from "./join.js";
import { shapeOf } from "./shape.js";
import { type Slot, slotsOf } from "./slots.js";
import type { State } from "./state.js";

type Group = [State, ...State[]];
type Test = (frame: Frame, left: State, right: State) => boolean;

function differInOneTermAtMost(left: Facts, right: Facts): boolean {
  let differing: string | undefined;
  const holdIn = (other: Facts, facts: Facts): boolean =>
    !someFact(facts, (fact) => {
      const { term, range } = fact;
      if (other.get(term.key) === fact || isWithin(rangeOf(term, other), range)) return false;
      return (differing ??= term.key) !== term.key;
    });
  return holdIn(right, left) && holdIn(left, right);
}

/** Merging loses nothing: the values agree, and the facts differ on one term at most. */
const areAlike: Test = (frame, left, right) =>
  left.retired.length === right.retired.length &&
  left.isSpeculative === right.isSpeculative &&
  differInOneTermAtMost(left.facts, right.facts) &&
  slotsOf(frame, left, right, "changed").every((slot) => same(slot.left, slot.right));

/** No flag or status has a value in one that it cannot have in the other. */
const flagsAgree: Test = (frame, left, right) => {
  const isZero = (range: Range): boolean => range.min === 0 && range.max === 0;
  const conflicts = (slot: Slot): boolean => {
    const [a, b] = [rangeOf(slot.left, left.facts), rangeOf(slot.right, right.facts)];
    if (!slot.isStepped) return !intersect(a, b);
    return (isZero(a) && !includes(b, 0)) || (isZero(b) && !includes(a, 0));
  };
  return !slotsOf(frame, left, right, "all").some(conflicts);
};

/** They did not take opposite sides of a branch. */
const factsAgree: Test = (_, left, right) =>
  !someFact(
    left.facts,
    (fact) =>
      right.facts.get(fact.term.key) !== fact && !intersect(fact.range, rangeOf(fact.term, right.facts)),
  );

export const pathsAgree: Test = (frame, left, right) =>
  factsAgree(frame, left, right) && flagsAgree(frame, left, right);

/** Each value that differs is as surely negative, zero or positive in one as in the other. */
const signsAgree: Test = (frame, left, right) =>
  slotsOf(frame, left, right, "changed").every((slot) => {
    const [a, b] = [rangeOf(slot.left, left.facts), rangeOf(slot.right, right.facts)];
    return a.min < 0 === b.min < 0 && a.max > 0 === b.max > 0 && includes(a, 0) === includes(b, 0);
  });

/** They agree on what was known when a mapping last came or went, which a later unmap may test again. */
const shareReasons: Test = (frame, left, right) =>
  !someFact(left.pinned, ({ term }) => !intersect(rangeOf(term, left.facts), rangeOf(term, right.facts))) &&
  signsAgree(frame, left, right);

const areClose: Test = (frame, left, right) =>
  factsAgree(frame, left, right) && signsAgree(frame, left, right);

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
  for (const test of [areClose, shareReasons, signsAgree, flagsAgree]) {
    const groups = partition(frame, states, test, width);
    if (groups) return groups.map((group) => joinAll(frame, group));
  }
  return [joinAll(frame, states)];
}

export function groupByShape(frame: Frame, states: readonly State[]): Map<string, State[]> {
  const groups = new Map<string, State[]>();
  for (const state of states) {
    const shape = shapeOf(frame, state);
    const group = groups.get(shape);
    if (group) group.push(state);
    else groups.set(shape, [state]);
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
