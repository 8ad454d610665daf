/** The integers from `min` to `max`, but for a few. */
import { LIMITS } from "../limits.js";
import { union } from "./lists.js";

export interface Range {
  readonly min: number;
  readonly max: number;
  /** Strictly between the bounds. */
  readonly except: readonly number[];
}

const NONE: readonly number[] = [];

export function between(min: number, max: number): Range {
  return { min, max, except: NONE };
}

export const ANY = between(-Infinity, Infinity);
export const POSITIVE = between(1, Infinity);
export const AT_MOST_ZERO = between(-Infinity, 0);
export const ONLY_ZERO = between(0, 0);
export const NOT_ZERO: Range = { min: -Infinity, max: Infinity, except: [0] };

export function exactly(value: number): Range {
  return between(value, value);
}

export function includes(range: Range, value: number): boolean {
  return range.min <= value && value <= range.max && !range.except.includes(value);
}

export function isWithin(inner: Range, outer: Range): boolean {
  return (
    outer.min <= inner.min &&
    inner.max <= outer.max &&
    (outer.except === NONE || includesNone(inner, outer.except))
  );
}

function includesNone(range: Range, values: readonly number[]): boolean {
  return !values.some((value) => includes(range, value));
}

/** Undefined if nothing is in both. */
export function intersect(a: Range, b: Range): Range | undefined {
  if (isWithin(b, a)) return b.min <= b.max ? b : undefined;
  if (isWithin(a, b)) return a.min <= a.max ? a : undefined;
  return overlap(a, b);
}

function overlap(a: Range, b: Range): Range | undefined {
  let min = Math.max(a.min, b.min);
  let max = Math.min(a.max, b.max);
  if (a.except.length + b.except.length === 0) return min <= max ? between(min, max) : undefined;

  const excluded = union(a.except, b.except);
  while (excluded.includes(min)) min++;
  while (excluded.includes(max)) max--;
  const except = excluded.filter((n) => min < n && n < max).slice(0, LIMITS.rangeExceptions);
  return min <= max ? { min, max, except } : undefined;
}

function spanning(min: number, max: number, a: Range, b: Range): Range {
  if (a.except.length + b.except.length === 0 && (includes(a, 0) || includes(b, 0))) return between(min, max);
  const except = union(NOT_ZERO.except, union(a.except, b.except)).filter(
    (n) => min < n && n < max && !includes(a, n) && !includes(b, n),
  );
  return { min, max, except };
}

export function hull(a: Range, b: Range): Range {
  if (isWithin(b, a)) return a;
  return spanning(Math.min(a.min, b.min), Math.max(a.max, b.max), a, b);
}

/** Like `hull`, but a bound that moves keeps only its sign, so that loops settle. */
export function widen(old: Range, next: Range): Range {
  const lowered = next.min > 0 ? 1 : next.min === 0 ? 0 : -Infinity;
  const raised = next.max < 0 ? -1 : next.max === 0 ? 0 : Infinity;
  return spanning(next.min < old.min ? lowered : old.min, next.max > old.max ? raised : old.max, old, next);
}

/** The range of `scale * x + shift`. */
export function stretch(range: Range, scale: number, shift: number): Range {
  if (scale === 1 && shift === 0) return range;
  const a = range.min * scale + shift;
  const b = range.max * scale + shift;
  return { min: Math.min(a, b), max: Math.max(a, b), except: range.except.map((n) => n * scale + shift) };
}

/** The range of x, where `scale * x + shift` is in `range`. It may be empty: `min > max`. */
export function shrink(range: Range, scale: number, shift: number): Range {
  const [a, b] = [(range.min - shift) / scale, (range.max - shift) / scale];
  const except = range.except.map((n) => (n - shift) / scale + 0).filter(Number.isInteger);
  return { min: Math.ceil(Math.min(a, b)) + 0, max: Math.floor(Math.max(a, b)) + 0, except };
}

/** Ranges that together hold every value that `range` does not. */
export function complementOf({ min, max, except }: Range): Range[] {
  const outside = [between(-Infinity, min - 1), between(max + 1, Infinity)];
  return [
    ...outside.filter((range) => range.max > -Infinity && range.min < Infinity),
    ...except.map(exactly),
  ];
}
