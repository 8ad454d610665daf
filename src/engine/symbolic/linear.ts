/** Sums of terms in a normal form, so that `a + 1 - a` is 1, and addresses as a mapping plus an offset. */
import { ZERO, number, sum, unknown } from "./make.js";
import { compare } from "./order.js";
import { type NormalForm, type Part, type SumTerm, type Term, CONTAINS, contains } from "./term.js";

export interface Linear {
  readonly constant: number;
  readonly parts: readonly Part[];
}

const NO_PARTS: readonly Part[] = [];

export function linearOf(term: Term): Linear {
  if (term.kind === "sum") return term;
  if (term.kind === "number" || term.kind === "null") return { constant: term.value, parts: NO_PARTS };
  return { constant: 0, parts: [{ atom: term, factor: 1 }] };
}

/** `parts` must be in order, with no atom twice and no factor of zero. */
function sumOf(constant: number, parts: readonly Part[]): Term {
  const first = parts[0];
  if (!first) return number(constant);
  if (parts.length === 1 && first.factor === 1 && constant === 0) return first.atom;
  if (!Number.isSafeInteger(constant) || parts.some((part) => !Number.isSafeInteger(part.factor))) {
    return unknown();
  }
  return sum(constant, parts);
}

/** `left + factor * right` */
export function add(left: Term, right: Term, factor = 1): Term {
  if (right === ZERO && left.kind !== "null") return left;
  if (left === right && factor === -1) return ZERO;
  const a = linearOf(left);
  const b = linearOf(right);
  const constant = a.constant + factor * b.constant;
  if (b.parts.length === 0) return sumOf(constant, a.parts);

  return sumOf(constant, addParts(a.parts, b.parts, factor));
}

function addParts(left: readonly Part[], right: readonly Part[], scale: number): readonly Part[] {
  if (left.length === 0 && scale === 1) return right;
  // An array that starts empty takes room for 17 at its first push.
  const parts = new Array<Part>(left.length + right.length);
  let count = 0;
  let taken = 0;
  for (const part of right) {
    const { atom } = part;
    let next = left[taken];
    for (; next && compare(next.atom, atom) < 0; next = left[++taken]) parts[count++] = next;
    const factor = scale * part.factor + (next?.atom === atom ? (left[taken++]?.factor ?? 0) : 0);
    if (factor !== 0) parts[count++] = factor === part.factor ? part : { atom, factor };
  }
  for (let rest = left[taken]; rest; rest = left[++taken]) parts[count++] = rest;
  parts.length = count;
  return parts;
}

export function subtract(left: Term, right: Term): Term {
  return add(left, right, -1);
}

/** `term / divisor`, if every part divides evenly. */
export function divideExactly(term: Term, divisor: number): Term | undefined {
  const { constant, parts } = linearOf(term);
  if (constant % divisor !== 0 || parts.some((part) => part.factor % divisor !== 0)) return undefined;
  return sumOf(
    constant / divisor,
    parts.map(({ atom, factor }) => ({ atom, factor: factor / divisor })),
  );
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : greatestCommonDivisor(b, a % b);
}

export function normalise(term: SumTerm): NormalForm {
  return (term.normal ??= normalFormOf(term));
}

function normalFormOf(term: SumTerm): NormalForm {
  const divisor = term.parts.reduce((soFar, part) => greatestCommonDivisor(soFar, part.factor), 0);
  const scale = divisor * Math.sign(term.parts[0]?.factor ?? 1);
  const parts =
    scale === 1 ? term.parts : term.parts.map(({ atom, factor }) => ({ atom, factor: factor / scale }));
  return { form: sumOf(0, parts), scale, constant: term.constant };
}

/** The mapping that `term` is an address in. */
export function baseOf(term: Term): Term | undefined {
  if (term.kind === "mapping") return term;
  if (term.kind !== "sum" || !contains(term, CONTAINS.mapping)) return undefined;
  let base: Term | undefined;
  for (const { atom, factor } of term.parts) {
    if (atom.kind !== "mapping") continue;
    if (base || factor !== 1) return undefined;
    base = atom;
  }
  return base;
}

export function factorOf(atom: Term, term: Term): number {
  return linearOf(term).parts.find((part) => part.atom === atom)?.factor ?? 0;
}
