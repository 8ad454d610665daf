/** How much is lost by merging two states of one property state. */
import { type PathCondition, isShared, rangeOf } from "../symbolic/path-condition.js";
import { type Range, includes, intersect, isWithin } from "../symbolic/range.js";
import { type Term, mentions } from "../symbolic/term.js";
import type { Frame } from "../state/frame.js";
import { type Slot, slotsOf } from "./slots.js";
import type { State } from "../state/state.js";

export type Test = (frame: Frame, left: State, right: State) => boolean;

function differInOneTermAtMost(left: PathCondition, right: PathCondition): boolean {
  let differing: Term | undefined;
  const holdIn = (other: PathCondition, facts: PathCondition): boolean =>
    !facts.some((fact, at) => {
      const { term, range } = fact;
      if (isShared(fact, at, other) || isWithin(rangeOf(term, other), range)) return false;
      return (differing ??= term) !== term;
    });
  return left === right || (holdIn(right, left) && holdIn(left, right));
}

/** Merging loses nothing: the values agree, and the facts differ on one term at most. */
export const areAlike: Test = (frame, left, right) =>
  left.retired.length === right.retired.length &&
  left.isSpeculative === right.isSpeculative &&
  !left.doubt === !right.doubt &&
  differInOneTermAtMost(left.facts, right.facts) &&
  slotsOf(frame, left, right, "changed").every((slot) => slot.left === slot.right);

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
  !left.facts.some(
    (fact, at) => !isShared(fact, at, right.facts) && !intersect(fact.range, rangeOf(fact.term, right.facts)),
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
  !left.pinned.some(({ term }) => !intersect(rangeOf(term, left.facts), rangeOf(term, right.facts))) &&
  signsAgree(frame, left, right);

/** They agree in their branches, and in the signs of their values. */
const areClose: Test = (frame, left, right) =>
  factsAgree(frame, left, right) && signsAgree(frame, left, right);

/** Whether the function can still get at all the inputs in `term`, and so may test it again. */
function mayBeRetested({ entry, graph, block }: Frame, state: State, term: Term): boolean {
  for (const [id, given] of entry.plainValues) {
    if (mentions(term, given) && !graph.isLive(id, block) && !state.holds(given)) return false;
  }
  return true;
}

/** They agree in their flags, and in the branches that may be tested again. */
const agreeOnWhatIsLive: Test = (frame, left, right) =>
  left.facts.every(
    ({ term, range }) => intersect(range, rangeOf(term, right.facts)) ?? !mayBeRetested(frame, left, term),
  ) && flagsAgree(frame, left, right);

/** From the test that loses the least to the one that loses the most. */
export const LOOSER_TESTS: readonly Test[] = [
  areClose,
  agreeOnWhatIsLive,
  shareReasons,
  signsAgree,
  flagsAgree,
];
