/** What the branches taken on a path say about its terms. Immutable. */
import { PAGE_SIZE } from "../../api/effects.js";
import { baseOf, linearOf, normalise } from "./linear.js";
import {
  type Range,
  ANY,
  NOT_ZERO,
  POSITIVE,
  between,
  exactly,
  includes,
  intersect,
  isWithin,
  shrink,
  stretch,
} from "./range.js";
import { type Operator, type Term, LENGTH, number, same } from "./term.js";

export interface Fact {
  readonly term: Term;
  readonly range: Range;
}

export type Facts = ReadonlyMap<string, Fact>;

export const NO_FACTS: Facts = new Map();

const BOOLEAN = between(0, 1);
const NATURAL = between(0, Infinity);
const MAX_ERRNO = 4095;

export function rangeOf(term: Term, facts: Facts): Range {
  if (term.kind === "number") return exactly(term.value);
  const own = rangeByStructure(term, facts);
  if (facts.size === 0) return own;
  const normal = term.kind === "sum" ? normalise(term) : undefined;
  const known = facts.get((normal?.form ?? term).key)?.range;
  return known
    ? (intersect(own, normal ? stretch(known, normal.scale, normal.constant) : known) ?? own)
    : own;
}

function rangeByStructure(term: Term, facts: Facts): Range {
  switch (term.kind) {
    case "null":
      return exactly(0);
    case "text":
      return term.key === 't""' ? exactly(0) : POSITIVE;
    case "mapping":
    case "object":
    case "closure":
    case "global":
    case "reference":
      return POSITIVE;
    case "symbol":
      return term.role === "counter" ? NATURAL : ANY;
    case "cell":
      return same(term.index, LENGTH) ? NATURAL : ANY;
    case "sum":
      return baseOf(term) ? POSITIVE : rangeOfSum(term, facts);
    case "operation":
      return rangeOfOperation(term.operator, term.operands, facts);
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
  for (const { term, range } of facts.values()) {
    const known = range.min === 0 && range.max === 0 ? comparisonWithName(term) : undefined;
    if (known && same(known.value, compared.value) && !same(known.name, compared.name)) return true;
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
      const [value, wanted] = [operand(0), whenTrue(operator)];
      if (isWithin(value, wanted)) return exactly(1);
      return intersect(value, wanted) ? BOOLEAN : exactly(0);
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
  return comparison === "is-zero" ? exactly(0) : between(-Infinity, 0);
}

/** The facts with `term` in `range` added, or undefined if they rule that out. */
export function assume(facts: Facts, term: Term, range: Range): Facts | undefined {
  const current = rangeOf(term, facts);
  if (isWithin(current, range)) return facts;
  const narrowed = intersect(current, range);
  if (!narrowed) return undefined;

  if (term.kind === "operation" && (term.operator === "is-zero" || term.operator === "at-most-zero")) {
    const whenFalse = term.operator === "is-zero" ? NOT_ZERO : POSITIVE;
    const [operand = term] = term.operands;
    return assume(facts, operand, narrowed.min === 1 ? whenTrue(term.operator) : whenFalse);
  }
  const { form, scale, constant } = normalise(term);
  if (!same(form, term)) return assume(facts, form, shrink(narrowed, scale, constant));

  const extended = new Map(facts).set(term.key, { term, range: narrowed });
  return contradicts(extended, term) ? undefined : extended;
}

/** Narrowing one term may leave no value for a sum or comparison that it is part of. */
function contradicts(facts: Facts, changed: Term): boolean {
  for (const { term, range } of facts.values()) {
    if (term.kind !== "sum" && term.kind !== "operation") continue;
    if (term.key.includes(changed.key) && !intersect(range, rangeByStructure(term, facts))) return true;
  }
  return false;
}

export function assumeTruth(facts: Facts, condition: Term, outcome: boolean): Facts | undefined {
  return assume(facts, condition, outcome ? NOT_ZERO : exactly(0));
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

export function keepFacts(facts: Facts, test: (fact: Fact) => boolean): Facts {
  let kept: Map<string, Fact> | undefined;
  for (const fact of facts.values()) if (!test(fact)) (kept ??= new Map(facts)).delete(fact.term.key);
  return kept ?? facts;
}

export function someFact(facts: Facts, test: (fact: Fact) => boolean): boolean {
  for (const fact of facts.values()) if (test(fact)) return true;
  return false;
}
