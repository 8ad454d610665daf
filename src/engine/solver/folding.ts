/** At the head of a loop, folds the mappings that its rounds have put in an array into segments. */
import { isStacked } from "../../api/effects.js";
import { type Mapping, type Segment, areSiblings, changed } from "../state/mapping.js";
import {
  type SegmentMapping,
  areEqual,
  distance,
  each,
  instantiate,
  instantiatePlace,
  isSegment,
  segmentsOf,
  templatesOf,
  wasMapped,
} from "../state/segments.js";
import type { Cell, State } from "../state/state.js";
import { add, baseOf, subtract } from "../symbolic/linear.js";
import { LENGTH, NULL, ONE, ZERO, cell, reference, unknown } from "../symbolic/make.js";
import { possibleBases, rebuild, substitute } from "../symbolic/operators.js";
import type { Fact } from "../symbolic/path-condition.js";
import { NOT_ZERO, includes } from "../symbolic/range.js";
import { type CellTerm, type Term, mentions, operandsIf } from "../symbolic/term.js";

/** What folding needs to know of the loop. */
export interface Round {
  /** The values that the next round can still read from variables. */
  readonly variables: readonly Term[];
  /** The loop's counters, each with the value that it starts from. */
  readonly starts: ReadonlyMap<Term, Term>;
  /** Whether the loop made the mapping. */
  isFilling(mapping: Mapping): boolean;
  /** Whether the mapping may start a segment. Those of a short loop are better followed one by one. */
  mayStart(mapping: Mapping): boolean;
  /** Whether the loop stores at this very index in every round. */
  isFixed(index: Term): boolean;
  readonly mayUnmap: boolean;
}

/** The outermost index on the way to `term`. An array stands for the address of its element 0. */
function indexIn(state: State, term: Term): Term | undefined {
  if (term.kind === "operation") return operandsIf(term, "same-page")?.[1];
  if (term.kind !== "cell" && term.kind !== "reference") return undefined;
  if (term.index.kind !== "text") return term.index;
  return state.isWritten(cell(term.base, LENGTH)) ? ZERO : indexIn(state, term.base);
}

/** `term` with `variable` in the place of that index. */
function generalise(state: State, term: Term, index: Term, variable: Term): Term {
  const inner = (part: Term): Term => generalise(state, part, index, variable);
  if (operandsIf(term, "same-page")?.[1] === index)
    return rebuild(term, (part) => (part === index ? variable : part));
  if (term.kind !== "cell" && term.kind !== "reference") return rebuild(term, inner);
  const isFirstElement =
    index === ZERO && term.index.kind === "text" && state.isWritten(cell(term.base, LENGTH));
  const place =
    term.index === index
      ? cell(term.base, variable)
      : cell(isFirstElement ? reference(cell(term.base, variable)) : inner(term.base), term.index);
  return term.kind === "cell" ? place : reference(place);
}

/** A record that only one element of an array points to is taken for a part of that element. */
function placeInArray(state: State, place: CellTerm, variables: readonly Term[]): CellTerm {
  if (place.base.kind !== "object" || variables.some((value) => mentions(value, place.base))) return place;
  const [pointer, another] = state.cells.filter(({ value }) => value === place.base);
  return pointer && !another && pointer.place.index.kind !== "text"
    ? cell(pointer.place, place.index)
    : place;
}

/** What the path had found about this index when it mapped. That a page is not null says the least. */
function guardOf(state: State, page: Term, abstract: (term: Term) => Term): Fact[] {
  const facts = state.facts.filter(({ term }) => abstract(term) !== term);
  const telling = facts.filter(({ term }) => !mentions(page, term));
  return (telling.length > 0 ? telling : facts.filter(({ term }) => term === page)).map(
    ({ term, range }) => ({
      term: abstract(term),
      range: term === page && !includes(range, 0) ? NOT_ZERO : range,
    }),
  );
}

/** Turns a single mapping into a segment of one element, if nothing but that element leads to it. */
function makeSegment(state: State, mapping: Mapping, round: Round): void {
  const { base, kind } = mapping;
  const isByPage = kind === "kmap" && !mapping.release;
  if (round.variables.some((value) => mentions(value, base) || (isByPage && value === mapping.page))) return;
  const inArray = ({ place, value }: Cell): Cell & { old: CellTerm } => ({
    place: placeInArray(state, place, round.variables),
    value,
    old: place,
  });
  const holdsAddress = ({ value }: Cell): boolean =>
    value.kind === "closure" ? mentions(value, base) : possibleBases(value).includes(base);
  const holders = state.cells.filter(holdsAddress).map(inArray);
  const pageHolders = isByPage ? state.cells.filter(({ value }) => value === mapping.page).map(inArray) : [];
  const page = pageHolders[0]?.place ?? mapping.page;
  const index = indexIn(state, holders[0]?.place ?? page);
  if (!index || (holders.length === 0 && !isByPage) || round.isFixed(index)) return;
  const isBox = ({ place }: Cell): boolean =>
    place.index === ZERO &&
    place.base.kind === "object" &&
    !place.base.traits.allocated &&
    !state.isWritten(cell(place.base, LENGTH));
  if (holders.some((holder) => isBox(holder) || indexIn(state, holder.place) !== index)) return;

  const abstract = (term: Term): Term => generalise(state, term, index, each(base));
  // The earlier rounds of the loop, which have made no segment, have left holes.
  const isFirst = !state.mappings.some(
    (other) => other.segment && areSiblings(other, mapping) && !other.release === !mapping.release,
  );
  const start = isFirst ? substitute(index, round.starts) : index;
  const { min, max } = distance(state, start, index);
  const [from, last] = min >= 0 ? [start, index] : max <= 0 ? [index, start] : [index, index];
  const guard = guardOf(state, mapping.page, abstract);
  const segment = { from, to: add(last, ONE), isAscending: undefined, guard, hasHoles: from !== last };
  const templates = holders.map(({ place, value }) => ({ place: abstract(place), value }));
  state.update(mapping, { page: abstract(page), segment, isFolded: true });
  for (const { old, place } of [...holders, ...(abstract(page) === page ? [] : pageHolders.slice(0, 1))]) {
    state.erase(old);
    if (old !== place && place.base.kind === "cell") state.erase(place.base);
  }
  for (const { place, value } of templates) if (place.kind === "cell") state.put(place, value);
}

function haveSameTypestate(left: Mapping, right: Mapping): boolean {
  return (
    areSiblings(left, right) &&
    left.kind === right.kind &&
    !left.release === !right.release &&
    !left.isSettled === !right.isSettled &&
    left.overtakenBy?.trace[0].site === right.overtakenBy?.trace[0].site
  );
}

/** The segment that `older` and `newer` make together, if one ends where the other begins. */
function combined(state: State, older: SegmentMapping, newer: SegmentMapping): Segment | undefined {
  const [a, b] = [older.segment, newer.segment];
  const isAscending = areEqual(state, a.to, b.from);
  if (!isAscending && !areEqual(state, b.to, a.from)) return undefined;
  if (isStacked(older.kind) && !older.release) {
    const stack = state.stack();
    const areNeighbours = stack.indexOf(newer) === stack.indexOf(older) + 1;
    if (!areNeighbours || [a, b].some((part) => part.isAscending === !isAscending)) return undefined;
  }
  const isShared = ({ term }: Fact): boolean =>
    b.guard.some((fact) => instantiate(fact.term, newer.base, each(older.base), older.base) === term);
  const [from, to] = isAscending ? [a.from, b.to] : [b.from, a.to];
  return { from, to, isAscending, guard: a.guard.filter(isShared), hasHoles: a.hasHoles || b.hasHoles };
}

/** Joins two segments if they describe their elements alike, and says whether it did. */
function combine(state: State, older: SegmentMapping, newer: SegmentMapping): boolean {
  const segment = haveSameTypestate(older, newer) ? combined(state, older, newer) : undefined;
  if (!segment) return false;
  const asOlder = (term: Term): Term => instantiate(term, newer.base, each(older.base), older.base);
  const templates = templatesOf(state, newer);
  const isMatched = ({ place, value }: Cell): boolean => {
    const known = state.valueAt(asOlder(place));
    return (
      known === asOlder(value) || (!!known && baseOf(known) === older.base && baseOf(value) === newer.base)
    );
  };
  if (templates.length !== templatesOf(state, older).length || !templates.every(isMatched)) return false;

  for (const { place, value } of templates) {
    const kept = instantiatePlace(place, newer.base, each(older.base));
    if (state.valueAt(kept) !== asOlder(value)) state.put(kept, add(older.base, unknown()));
    state.erase(place);
  }
  const page = asOlder(newer.page) === older.page ? older.page : unknown();
  state.regroup([older, newer], [changed(older, { page, segment })]);
  state.rewrite((term) => (mentions(term, newer.base) ? asOlder(term) : term));
  return true;
}

function combineAll(state: State): void {
  const segments = segmentsOf(state);
  const hasCombined = segments.some((older, at) =>
    segments.slice(at + 1).some((newer) => combine(state, older, newer)),
  );
  if (hasCombined) combineAll(state);
}

/** Says whether the round that has just ended found a hole at `index`, and takes out the null that it left. */
function passHole(state: State, mapping: SegmentMapping, index: Term): boolean {
  const nulls = templatesOf(state, mapping)
    .map(({ place }) => instantiatePlace(place, mapping.base, index))
    .filter((place) => [NULL, ZERO].includes(state.valueAt(place) ?? place));
  for (const place of nulls) state.erase(place);
  return nulls.length > 0 || wasMapped(state, { mapping, index }) === false;
}

/** A round that meets a hole moves the end of the segment too, which keeps that end in step with the loop. */
function followHoles(state: State, mapping: SegmentMapping, round: Round): void {
  const { segment } = mapping;
  const { from, to } = segment;
  const move = (change: Partial<Segment>): void =>
    state.update(mapping, { segment: { ...segment, ...change } });
  if (mapping.release) {
    const live = segmentsOf(state).find(
      (other) => !other.release && other.segment.hasHoles && areSiblings(other, mapping),
    )?.segment;
    if (live && distance(state, to, live.from).min >= 0) move({ to: live.from, hasHoles: true });
    else if (live && distance(state, live.to, from).min >= 0) move({ from: live.to, hasHoles: true });
  } else if (round.isFilling(mapping)) {
    if (passHole(state, mapping, to)) move({ to: add(to, ONE), hasHoles: true });
    else if (passHole(state, mapping, subtract(from, ONE)))
      move({ from: subtract(from, ONE), hasHoles: true });
  } else if (round.mayUnmap && segment.hasHoles) {
    if (wasMapped(state, { mapping, index: from }) === false) move({ from: add(from, ONE) });
    else if (wasMapped(state, { mapping, index: subtract(to, ONE) }) === false)
      move({ to: subtract(to, ONE) });
  }
}

export function foldArrays(state: State, round: Round): void {
  const hasSegment = (mapping: Mapping): boolean =>
    segmentsOf(state).some((other) => areSiblings(other, mapping));
  for (const mapping of state.mappings)
    if (!isSegment(mapping) && round.mayStart(mapping)) makeSegment(state, mapping, round);
  for (const mapping of state.mappings)
    if (!isSegment(mapping) && hasSegment(mapping)) makeSegment(state, mapping, round);
  combineAll(state);
  for (const mapping of segmentsOf(state)) if (!mapping.release) followHoles(state, mapping, round);
  for (const mapping of segmentsOf(state)) if (mapping.release) followHoles(state, mapping, round);
}
