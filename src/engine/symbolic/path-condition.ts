/** What the branches taken on a path say about its terms. Immutable. */
import { PAGE_SIZE } from "../../api/effects.js";
import { LIMITS } from "../limits.js";
import { add, baseOf, factorOf, linearOf, normalise } from "./linear.js";
import { replacing } from "./lists.js";
import { LENGTH, number, ZERO } from "./make.js";
import {
  type Range,
  ANY,
  AT_MOST_ZERO,
  NOT_ZERO,
  ONLY_ZERO,
  POSITIVE,
  between,
  exactly,
  includes,
  intersect,
  isWithin,
  shrink,
  stretch,
} from "./range.js";
import { type OperationTerm, type Term, mentions } from "./term.js";

export interface Fact {
  readonly term: Term;
  readonly range: Range;
}

/** Oldest first, with one at most for each term. */
export type PathCondition = readonly Fact[];

export const NO_FACTS: PathCondition = [];

const BOOLEAN = between(0, 1);
const NATURAL = between(0, Infinity);
const ONLY_ONE = exactly(1);
const MAX_ERRNO = 4095;
const ERROR_POINTER = between(-MAX_ERRNO, -1);
const FOLIO_SIZE = between(PAGE_SIZE, Infinity);

export function factAbout(facts: PathCondition, term: Term): Fact | undefined {
  for (let at = 0; at < facts.length; at++) if (facts[at]?.term === term) return facts[at];
  return undefined;
}

/** Whether `others` have the very fact that stands at `position` of another path's. */
export function isShared(fact: Fact, position: number, others: PathCondition): boolean {
  return others[position] === fact || others.includes(fact);
}

export function rangeOf(term: Term, facts: PathCondition): Range {
  if (term.kind === "number") return term === ZERO ? ONLY_ZERO : exactly(term.value);
  const own = rangeByStructure(term, facts);
  if (facts.length === 0) return own;
  const normal = term.kind === "sum" ? normalise(term) : undefined;
  const known = factAbout(facts, normal?.form ?? term)?.range;
  return known
    ? (intersect(own, normal ? stretch(known, normal.scale, normal.constant) : known) ?? own)
    : own;
}

function rangeByStructure(term: Term, facts: PathCondition): Range {
  switch (term.kind) {
    case "null":
      return ONLY_ZERO;
    case "text":
      return term.name === "" ? ONLY_ZERO : POSITIVE;
    case "named":
      return term.name.startsWith("sizeof(") ? POSITIVE : ANY;
    case "object":
      return term.traits.allocated ? NATURAL : POSITIVE;
    case "mapping":
    case "closure":
    case "global":
    case "reference":
      return POSITIVE;
    case "symbol":
      return term.name === "counter" ? NATURAL : ANY;
    case "cell":
      return term.index === LENGTH ? NATURAL : ANY;
    case "sum":
      return baseOf(term) ? POSITIVE : rangeOfSum(term, facts);
    case "operation":
      return rangeOfOperation(term, facts);
    default:
      return ANY;
  }
}

function rangeOfSum(term: Term, facts: PathCondition): Range {
  const { constant, parts } = linearOf(term);
  let min = constant;
  let max = constant;
  for (const { atom, factor } of parts) {
    const range = rangeOf(atom, facts);
    min += factor * (factor > 0 ? range.min : range.max);
    max += factor * (factor > 0 ? range.max : range.min);
  }
  return isOtherConstant(term, facts) ? (intersect(between(min, max), NOT_ZERO) ?? ANY) : between(min, max);
}

/** For `x - NAME`: whether x is already known to equal another name or text. */
function isOtherConstant(difference: Term, facts: PathCondition): boolean {
  const compared = comparisonWithName(difference);
  if (!compared) return false;
  for (const { term, range } of facts) {
    const known = range.min === 0 && range.max === 0 ? comparisonWithName(term) : undefined;
    if (known && known.value === compared.value && known.name !== compared.name) return true;
  }
  return false;
}

function comparisonWithName(difference: Term): { value: Term; name: Term } | undefined {
  const { constant, parts } = linearOf(difference);
  if (constant !== 0 || parts.length !== 2) return undefined;
  const name = parts.find(({ atom }) => atom.kind === "named" || atom.kind === "text");
  const value = parts.find((part) => name && part.factor === -name.factor);
  return name && value && { value: value.atom, name: name.atom };
}

function rangeOfOperation({ head: operator, operands }: OperationTerm, facts: PathCondition): Range {
  switch (operator) {
    case "is-zero":
    case "at-most-zero": {
      const value = rangeOf(operands[0] ?? ZERO, facts);
      const wanted = whenTrue(operator);
      if (isWithin(value, wanted)) return ONLY_ONE;
      return intersect(value, wanted) ? BOOLEAN : ONLY_ZERO;
    }
    case "&":
    case "|":
    case "/":
    case "%":
    case "min":
    case "max":
      return rangeOfPair(operator, rangeOf(operands[0] ?? ZERO, facts), rangeOf(operands[1] ?? ZERO, facts));
    // Shifts are done on unsigned values.
    case ">>":
      return NATURAL;
    case "element":
      return ONLY_ZERO;
    case "error":
      return ERROR_POINTER;
    case "folio-size":
      return FOLIO_SIZE;
    case "folio-pages":
    case "set-flag":
    case "same-page":
    case "promise":
      return POSITIVE;
    default:
      return ANY;
  }
}

function rangeOfPair(operator: "&" | "|" | "/" | "%" | "min" | "max", a: Range, b: Range): Range {
  switch (operator) {
    case "&":
      if (a.min === a.max && b.min === b.max) return exactly(Number(BigInt(a.min) & BigInt(b.min)));
      if (a.min < 0 && b.min < 0) return ANY;
      return between(0, Math.min(a.min < 0 ? Infinity : a.max, b.min < 0 ? Infinity : b.max));
    case "|":
      return includes(a, 0) && includes(b, 0) ? ANY : NOT_ZERO;
    case "/":
      return a.min >= 0 && b.min > 0 ? NATURAL : ANY;
    case "%":
      return b.min > 0 ? between(0, b.max - 1) : ANY;
    case "min":
    case "max":
      return between(Math[operator](a.min, b.min), Math[operator](a.max, b.max));
  }
}

function whenTrue(comparison: "is-zero" | "at-most-zero"): Range {
  return comparison === "is-zero" ? ONLY_ZERO : AT_MOST_ZERO;
}

/** The facts with `term` in `range` added, or undefined if they rule that out. */
export function assume(facts: PathCondition, term: Term, range: Range): PathCondition | undefined {
  const current = rangeOf(term, facts);
  if (isWithin(current, range)) return facts;
  const narrowed = intersect(current, range);
  if (!narrowed) return undefined;

  if (term.kind === "operation" && (term.head === "is-zero" || term.head === "at-most-zero")) {
    const whenFalse = term.head === "is-zero" ? NOT_ZERO : POSITIVE;
    const operand = term.operands[0] ?? term;
    return assume(facts, operand, narrowed.min === 1 ? whenTrue(term.head) : whenFalse);
  }
  const normal = term.kind === "sum" ? normalise(term) : undefined;
  if (normal && normal.form !== term)
    return assume(facts, normal.form, shrink(narrowed, normal.scale, normal.constant));
  return withFact(facts, { term, range: narrowed });
}

function withFact(facts: PathCondition, fact: Fact): PathCondition | undefined {
  const { term } = fact;
  const position = facts.findIndex((known) => known.term === term);
  const extended = replacing(facts, position, fact);
  return contradicts(extended, term) ? undefined : extended;
}

/** Narrowing one term may leave no value for a sum or comparison that it is part of. */
function contradicts(facts: PathCondition, changed: Term): boolean {
  return facts.some(
    ({ term, range }) =>
      (term.kind === "sum" || term.kind === "operation") &&
      mentions(term, changed) &&
      !intersect(range, rangeByStructure(term, facts)),
  );
}

export function assumeTruth(
  facts: PathCondition,
  condition: Term,
  outcome: boolean,
): PathCondition | undefined {
  return assume(facts, condition, outcome ? NOT_ZERO : ONLY_ZERO);
}

/** Undefined if the facts allow both. */
export function decide(condition: Term, facts: PathCondition): boolean | undefined {
  const range = rangeOf(condition, facts);
  if (!includes(range, 0)) return true;
  return range.min === range.max ? false : undefined;
}

/** The number that the facts pin `term` to, or else `term`. */
export function resolve(term: Term, facts: PathCondition): Term {
  if (term.kind === "number" || term.kind === "text") return term;
  const { min, max } = rangeOf(term, facts);
  return min === max ? number(min) : term;
}

/** Like `rangeOf`, but also combines facts: from `i < n` and `n <= 4` it follows that `i < 4`. */
export function boundsOf(term: Term, facts: PathCondition, depth: number = LIMITS.proofDepth): Range {
  let bounds = rangeOf(term, facts);
  for (const { term: known, range } of depth > 0 ? facts : NO_FACTS) {
    if (bounds.min === bounds.max) break;
    if (known.kind !== "sum") continue;
    const shared = known.parts.find(({ atom }) => factorOf(atom, term) !== 0);
    const times = shared ? factorOf(shared.atom, term) / shared.factor : NaN;
    if (!Number.isInteger(times)) continue;
    const rest = boundsOf(add(term, known, -times), facts, depth - 1);
    const taken = stretch(range, times, 0);
    bounds = intersect(bounds, between(rest.min + taken.min, rest.max + taken.max)) ?? bounds;
  }
  return bounds;
}

export function implies(facts: PathCondition, { term, range }: Fact): boolean {
  return isWithin(rangeOf(term, facts), range);
}

export function refutes(facts: PathCondition, { term, range }: Fact): boolean {
  return !intersect(rangeOf(term, facts), range);
}
