/** What the branches taken on a path say about its terms. Immutable. */
import { PAGE_SIZE } from "../../api/effects.js";
import { baseOf, linearOf, normalise } from "./linear.js";
import { replacing } from "./lists.js";
import { LENGTH, number } from "./make.js";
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
import { type Operator, type Term, mentions } from "./term.js";

export interface Fact {
  readonly term: Term;
  readonly range: Range;
}

/** Oldest first, with one at most for each term. */
export type Facts = readonly Fact[];

export const NO_FACTS: Facts = [];

const BOOLEAN = between(0, 1);
const NATURAL = between(0, Infinity);
const MAX_ERRNO = 4095;

export function factAbout(facts: Facts, term: Term): Fact | undefined {
  for (let at = 0; at < facts.length; at++) if (facts[at]?.term === term) return facts[at];
  return undefined;
}

/** Whether `others` have the very fact that stands at `position` of another path's. */
export function isShared(fact: Fact, position: number, others: Facts): boolean {
  return others[position] === fact || others.includes(fact);
}

export function rangeOf(term: Term, facts: Facts): Range {
  if (term.kind === "number") return exactly(term.value);
  const own = rangeByStructure(term, facts);
  if (facts.length === 0) return own;
  const normal = term.kind === "sum" ? normalise(term) : undefined;
  const known = factAbout(facts, normal?.form ?? term)?.range;
  return known
    ? (intersect(own, normal ? stretch(known, normal.scale, normal.constant) : known) ?? own)
    : own;
}

function rangeByStructure(term: Term, facts: Facts): Range {
  switch (term.kind) {
    case "null":
      return ONLY_ZERO;
    case "text":
      return term.name === "" ? ONLY_ZERO : POSITIVE;
    case "mapping":
    case "object":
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
      return rangeOfOperation(term.head, term.operands, facts);
    default:
      return ANY;
  }
}

function rangeOfSum(term: Term, facts: Facts): Range {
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
function isOtherConstant(difference: Term, facts: Facts): boolean {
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

function rangeOfOperation(operator: Operator, operands: readonly Term[], facts: Facts): Range {
  const operand = (position: number): Range => {
    const term = operands[position];
    return term ? rangeOf(term, facts) : ANY;
  };
  switch (operator) {
    case "is-zero":
    case "at-most-zero": {
      const value = operand(0);
      const wanted = whenTrue(operator);
      if (isWithin(value, wanted)) return exactly(1);
      return intersect(value, wanted) ? BOOLEAN : ONLY_ZERO;
    }
    case "&": {
      const limits = [operand(0), operand(1)].filter((range) => range.min >= 0);
      return limits.length > 0 ? between(0, Math.min(...limits.map((range) => range.max))) : ANY;
    }
    case "|":
      return includes(operand(0), 0) && includes(operand(1), 0) ? ANY : NOT_ZERO;
    // Shifts are done on unsigned values.
    case ">>":
      return NATURAL;
    case "/":
      return operand(0).min >= 0 && operand(1).min > 0 ? NATURAL : ANY;
    case "%":
      return operand(1).min > 0 ? between(0, operand(1).max - 1) : ANY;
    case "min":
    case "max": {
      const [a, b] = [operand(0), operand(1)];
      return between(Math[operator](a.min, b.min), Math[operator](a.max, b.max));
    }
    case "error":
      return between(-MAX_ERRNO, -1);
    case "folio-size":
      return between(PAGE_SIZE, Infinity);
    case "folio-pages":
    case "set-flag":
    case "same-page":
    case "promise":
      return POSITIVE;
    default:
      return ANY;
  }
}

function whenTrue(comparison: "is-zero" | "at-most-zero"): Range {
  return comparison === "is-zero" ? ONLY_ZERO : AT_MOST_ZERO;
}

/** The facts with `term` in `range` added, or undefined if they rule that out. */
export function assume(facts: Facts, term: Term, range: Range): Facts | undefined {
  const current = rangeOf(term, facts);
  if (isWithin(current, range)) return facts;
  const narrowed = intersect(current, range);
  if (!narrowed) return undefined;

  if (term.kind === "operation" && (term.head === "is-zero" || term.head === "at-most-zero")) {
    const whenFalse = term.head === "is-zero" ? NOT_ZERO : POSITIVE;
    const operand = term.operands[0] ?? term;
    return assume(facts, operand, narrowed.min === 1 ? whenTrue(term.head) : whenFalse);
  }
  const { form, scale, constant } = normalise(term);
  if (form !== term) return assume(facts, form, shrink(narrowed, scale, constant));

  const position = facts.findIndex((fact) => fact.term === term);
  const extended = replacing(facts, position, { term, range: narrowed });
  return contradicts(extended, term) ? undefined : extended;
}

/** Narrowing one term may leave no value for a sum or comparison that it is part of. */
function contradicts(facts: Facts, changed: Term): boolean {
  return facts.some(
    ({ term, range }) =>
      (term.kind === "sum" || term.kind === "operation") &&
      mentions(term, changed) &&
      !intersect(range, rangeByStructure(term, facts)),
  );
}

export function assumeTruth(facts: Facts, condition: Term, outcome: boolean): Facts | undefined {
  return assume(facts, condition, outcome ? NOT_ZERO : ONLY_ZERO);
}

/** Undefined if the facts allow both. */
export function decide(condition: Term, facts: Facts): boolean | undefined {
  const range = rangeOf(condition, facts);
  if (!includes(range, 0)) return true;
  return range.min === range.max ? false : undefined;
}

/** The number that the facts pin `term` to, or else `term`. */
export function resolve(term: Term, facts: Facts): Term {
  if (term.kind === "number" || term.kind === "text") return term;
  const { min, max } = rangeOf(term, facts);
  return min === max ? number(min) : term;
}
