/** The operators of the IR on terms, simplified so that equal values get the same term. */
import { PAGE_SIZE } from "../../api/effects.js";
import type { BinaryOperator } from "../../ir/ir.js";
import { add, baseOf, divideExactly, factorOf, linearOf, normalise, subtract } from "./linear.js";
import { ONE, ZERO, atom, cell, closure, number, operation, reference, unknown } from "./make.js";
import { compare } from "./order.js";
import {
  type Operator,
  type Term,
  CONTAINS,
  NO_TERMS,
  constantsOf,
  contains,
  isFromCaller,
  isLiteral,
  operandsIf,
} from "./term.js";

const truth = (value: boolean): Term => (value ? ONE : ZERO);

export function not(term: Term): Term {
  if (term.kind === "number") return truth(term.value === 0);
  return term.kind === "null" ? ONE : operation("is-zero", [term]);
}

/** What a map call gave equals no pointer from elsewhere. */
function isOtherMemory(address: Term, other: Term): boolean {
  return address.kind === "mapping" && !possibleBases(other).some((base) => base === address);
}

export function equals(left: Term, right: Term): Term {
  if (isLiteral(left) && isLiteral(right) && (left.kind === "named") === (right.kind === "named")) {
    return truth(left === right);
  }
  if (isOtherMemory(left, right) || isOtherMemory(right, left)) return ZERO;
  if (mayBeAddress(left) && mayBeAddress(right) && !(baseOf(left) && baseOf(right)))
    return not(excessOf(left, right));
  const excess = subtract(left, right);
  return not(excess.kind === "sum" && normalise(excess).scale < 0 ? subtract(right, left) : excess);
}

/** How far one pointer lies above another. An address is positive, but need not be above any other pointer. */
function excessOf(left: Term, right: Term): Term {
  const excess = subtract(left, right);
  const isConstant = (term: Term): boolean => linearOf(term).parts.every((part) => isLiteral(part.atom));
  if (!contains(excess, CONTAINS.mapping)) return excess;
  const base = baseOf(excess) ?? baseOf(subtract(right, left));
  if (!base || isConstant(left) || isConstant(right)) return excess;
  const position = operation("pure", [atom("named", "position"), base]);
  return add(excess, subtract(position, base), factorOf(base, excess));
}

function atMostZero(term: Term): Term {
  return term.kind === "number" ? truth(term.value <= 0) : operation("at-most-zero", [term]);
}

/** The distance between two addresses is no address, even where it is not known. */
function difference(left: Term, right: Term): Term {
  const distance = subtract(left, right);
  return mayBeAddress(right) && mayBeAddress(distance) ? unknown() : distance;
}

export function binary(operator: BinaryOperator, left: Term, right: Term): Term {
  switch (operator) {
    case "+":
      return add(left, right);
    case "-":
      return difference(left, right);
    case "==":
      return equals(left, right);
    case "!=":
      return not(equals(left, right));
    case "<":
      return atMostZero(add(excessOf(left, right), ONE));
    case "<=":
      return atMostZero(excessOf(left, right));
    default:
      return compute(operator, [left, right]);
  }
}

const FOLDS: Partial<Record<Operator, (a: bigint, b: bigint) => bigint | undefined>> = {
  "/": (a, b) => (b === 0n ? undefined : a / b),
  "%": (a, b) => (b === 0n ? undefined : a % b),
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  ">>": (a, b) => (b < 0n ? undefined : a >> b),
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a < b ? b : a),
};

export function compute(operator: Operator, operands: readonly Term[]): Term {
  const left = operands[0] ?? ZERO;
  const right = operands[1] ?? ZERO;
  const fold = FOLDS[operator];
  if (fold && left.kind === "number" && right.kind === "number") {
    const folded = fold(BigInt(left.value), BigInt(right.value));
    return folded === undefined ? unknown() : number(Number(folded));
  }
  return simplify(operator, left, right) ?? operation(operator, ordered(operator, operands));
}

const COMMUTATIVE: readonly Operator[] = ["*", "&", "|", "^", "min", "max"];

/** A number goes last. */
function ordered(operator: Operator, operands: readonly Term[]): readonly Term[] {
  const [left, right] = operands;
  if (!left || !right || !COMMUTATIVE.includes(operator) || right.kind === "number") return operands;
  return left.kind === "number" || compare(right, left) < 0 ? [right, left] : operands;
}

function simplify(operator: Operator, left: Term, right: Term): Term | undefined {
  const constant = right.kind === "number" ? right.value : undefined;
  switch (operator) {
    case "is-zero":
      return not(left);
    case "at-most-zero":
      return atMostZero(left);
    case "~":
      return left.kind === "number" ? number(-left.value - 1) : undefined;
    case "error":
      return left.kind === "number" ? left : undefined;
    case "container":
      return left.kind === "reference" ? left.base : maybeInside(left);
    case "*":
      if (constant !== undefined) return scale(left, constant);
      return left.kind === "number" ? scale(right, left.value) : undefined;
    case "<<":
      return constant === undefined ? undefined : scale(left, 2 ** constant);
    case "/":
      return constant ? divideExactly(left, constant) : undefined;
    case "%":
      return constant === PAGE_SIZE ? offsetInPage(left) : undefined;
    case "&":
      return mask(left, right) ?? mask(right, left);
    case "|":
    case "^":
      if (left === ZERO) return right;
      if (constant === 0) return left;
      return (
        (operator === "|" ? (tagged(left) ?? tagged(right)) : undefined) ??
        maybeInside(left) ??
        maybeInside(right)
      );
    case "min":
    case "max":
      return maybeInside(left) ?? maybeInside(right);
    default:
      return undefined;
  }
}

function scale(term: Term, factor: number): Term {
  const folio = factor === PAGE_SIZE ? operandsIf(term, "folio-pages") : undefined;
  return folio ? operation("folio-size", folio) : add(ZERO, term, factor);
}

/** Flags in the low bits of an address leave it in its page. */
function tagged(term: Term): Term | undefined {
  const base = baseOf(term);
  return base && add(base, offsetInPage(unknown()));
}

/** What is computed from an address in a way that is not followed may still point into its page. */
function maybeInside(term: Term): Term | undefined {
  return baseOf(term) || operandsIf(term, "derived") ? derivedFrom([term]) : undefined;
}

/** `term` without the multiples of `step` in it, if that is a power of two. */
function modulo(term: Term, step: number): Term {
  if (term.kind !== "sum" || !Number.isInteger(Math.log2(step))) return term;
  const rest = term.parts.filter(({ factor }) => factor % step !== 0);
  return rest.reduce((sum, { atom, factor }) => add(sum, atom, factor), number(term.constant % step));
}

function mask(value: Term, bits: Term): Term | undefined {
  if (bits === ZERO) return ZERO;
  if (value === bits) return bits.kind === "named" ? operation("set-flag", [bits]) : bits;
  const base = baseOf(value);
  if (base && bits.kind === "number" && Math.abs(bits.value) <= PAGE_SIZE) {
    const offset = compute("&", [subtract(value, base), bits]);
    return bits.value < 0 ? add(base, offset) : offset;
  }
  const low = bits.kind === "number" && !base ? modulo(value, bits.value + 1) : value;
  if (low !== value) return compute("&", [low, bits]);
  const [flags, added] = operandsIf(value, "|") ?? [];
  if (flags && added) {
    if (added.kind === "number" && bits.kind === "number") {
      if ((added.value & bits.value) === bits.value) return bits;
      if ((added.value & bits.value) === 0) return compute("&", [flags, bits]);
    }
    if (flags === bits || added === bits) return mask(bits, bits);
    if (added.kind === "named" && bits.kind === "named") return compute("&", [flags, bits]);
  }
  const cleared = compute("~", [bits]);
  if (operandsIf(value, "&")?.some((operand) => operand === cleared)) return ZERO;
  return bits.kind === "number" && bits.value > 0 && bits.value < PAGE_SIZE ? undefined : maybeInside(value);
}

export function offsetInPage(term: Term): Term {
  return compute("&", [term, number(PAGE_SIZE - 1)]);
}

/** The mappings that `term` is, or may be, an address in. */
export function possibleBases(term: Term): readonly Term[] {
  if (!contains(term, CONTAINS.mapping)) return NO_TERMS;
  if (term.kind === "mapping") return [term];
  const bases: Term[] = [];
  for (const { atom, factor } of linearOf(term).parts) {
    if (factor !== 1) continue;
    for (const source of operandsIf(atom, "derived") ?? [atom])
      if (source.kind === "mapping") bases.push(source);
  }
  return bases;
}

export function mayBeAddress(term: Term): boolean {
  return possibleBases(term).length > 0;
}

/** An unknown value that may point into the same mapping as any of `sources`. */
export function derivedFrom(sources: readonly Term[]): Term {
  const bases: Term[] = [];
  for (const source of sources) {
    for (const base of possibleBases(source)) if (!bases.includes(base)) bases.push(base);
  }
  return bases.length > 0 ? operation("derived", [...bases, unknown()]) : unknown();
}

/** Whether allocation flags include a bit, on the path or on one that the cheap pass has merged into it. */
export function hasBit(flags: Term, bit: number): boolean {
  if (constantsOf(flags)?.some((value) => (value & bit) !== 0)) return true;
  return operandsIf(flags, "|")?.some((operand) => hasBit(operand, bit)) ?? false;
}

/** Builds `term` again from what `rewrite` makes of its direct children. */
export function rebuild(term: Term, rewrite: (child: Term) => Term): Term {
  switch (term.kind) {
    case "cell":
      return cell(rewrite(term.base), rewrite(term.index));
    case "reference":
      return reference(cell(rewrite(term.base), rewrite(term.index)));
    case "closure":
      return closure(term.head, term.operands.map(rewrite));
    case "sum":
      return term.parts.reduce(
        (sum, part) => add(sum, rewrite(part.atom), part.factor),
        number(term.constant),
      );
    case "operation":
      return compute(term.head, term.operands.map(rewrite));
    default:
      return term;
  }
}

/** Replaces symbols other than inputs, all at once. */
export function substitute(term: Term, values: ReadonlyMap<Term, Term>): Term {
  if (values.size === 0 || isFromCaller(term)) return term;
  return values.get(term) ?? rebuild(term, (child) => substitute(child, values));
}
