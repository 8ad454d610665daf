/** Gives the one term for a structure, as it stands. `operators.ts` and `linear.ts` simplify first. */
import type { Target } from "../../ir/ir.js";
import { memo } from "../../util/maps.js";
import { identify } from "./identity.js";
import { newAccess, newApplication, newLeaf, newSum, newerOf } from "./layouts.js";
import { TermTable, mix } from "./table.js";
import {
  type Access,
  type CellTerm,
  type Operator,
  type Part,
  type Role,
  type Term,
  type Traits,
  CONTAINS,
  NO_TRAITS,
} from "./term.js";

// Constants belong to every table.
export const NULL: Term = newLeaf("null", "", 0, NO_TRAITS);
export const ZERO: Term = newLeaf("number", "", 0, NO_TRAITS);
export const ONE: Term = newLeaf("number", "", 1, NO_TRAITS);
/** The field in which an array keeps its size. */
export const LENGTH = newLeaf("text", "length", 0, NO_TRAITS);
/** A field that stands for all members that have not been written since it was. Only 0 says anything. */
export const OTHERS = newLeaf("text", "*", 0, NO_TRAITS);

export function number(value: number): Term {
  if (value === 0 || value === 1) return value === 0 ? ZERO : ONE;
  if (!Number.isSafeInteger(value)) return unknown();
  const { numbers } = TermTable.current;
  let term = numbers.get(value);
  if (!term) numbers.set(value, (term = newLeaf("number", "", value, NO_TRAITS)));
  return term;
}

export function atom(kind: "named" | "text" | "global", name: string): Term {
  if (kind === "text" && name === LENGTH.name) return LENGTH;
  if (kind === "text" && name === OTHERS.name) return OTHERS;
  const { atoms } = TermTable.current;
  const chain = atoms.get(name);
  for (let term = chain; term; term = term.next) if (term.kind === kind) return term;
  const made = newLeaf(kind, name, 0, NO_TRAITS);
  made.next = chain;
  atoms.set(name, made);
  return made;
}

export function symbol(role: Exclude<Role, "input">, traits: Traits = NO_TRAITS): Term {
  return newLeaf("symbol", role, 0, traits);
}

export function unknown(traits?: Traits): Term {
  return symbol("unknown", traits);
}

function numbered(
  kind: "symbol" | "mapping" | "object",
  owner: object,
  position: number,
  traits: Traits,
): Term {
  const { series } = TermTable.current;
  const chains = memo(series, owner, () => []);
  for (let term = chains[position]; term; term = term.next) {
    if (term.kind === kind && areAlike(term.traits, traits)) return term;
  }
  const made = newLeaf(kind, kind === "symbol" ? "input" : "", position, traits) as Term;
  made.next = chains[position];
  return (chains[position] = made);
}

function areAlike(a: Traits, b: Traits): boolean {
  return (
    a === b ||
    (a.methods === b.methods &&
      a.highmem === b.highmem &&
      a.allocated === b.allocated &&
      a.isLowmem === b.isLowmem)
  );
}

/** What the series of inputs belongs to. */
const CALLER = {};

/** Inputs are numbered, so that calls which look alike to the callee share a summary. */
export function input(position: number, traits: Traits = NO_TRAITS): Term {
  return numbered("symbol", traits.methods ?? traits.highmem ?? CALLER, position, traits);
}

export function mappingBase(position: number, maker: object): Term {
  return numbered("mapping", maker, position, NO_TRAITS);
}

export function object(position: number, maker: object, traits: Traits = NO_TRAITS): Term {
  return numbered("object", maker, position, traits);
}

function access<Kind extends "cell" | "reference">(
  kind: Kind,
  base: Term,
  index: Term,
  place?: CellTerm,
): Access<Kind> {
  const table = TermTable.current;
  const hash = mix(base.id, index.id);
  for (let term = table.chainOf(newerOf(base.newest, index.newest), hash); term; term = term.next) {
    const known = term as Access<string>;
    if (known.kind === kind && known.base === base && known.index === index) return known as Access<Kind>;
  }
  return table.add(
    newAccess(kind, base, index, place ? [place] : [base, index]) as Access<Kind> & Term,
    hash,
  );
}

/** `*&place` is `place`. */
export function cell(base: Term, index: Term): CellTerm {
  return base.kind === "reference" && index === ZERO ? referent(base) : access("cell", base, index);
}

/** `&*pointer` is `pointer`. */
export function reference(place: CellTerm): Term {
  return place.index === ZERO ? place.base : access("reference", place.base, place.index, place);
}

export function referent({ base, index }: Access<"reference">): CellTerm {
  return access("cell", base, index);
}

/** `parts` must be in order, with no atom twice and no factor of zero. */
export function sum(constant: number, parts: readonly Part[]): Term {
  const table = TermTable.current;
  let hash = constant | 0;
  let newest: Term | undefined;
  for (const { atom } of parts) {
    hash = mix(hash, atom.id);
    newest = newerOf(newest, atom.newest);
  }
  const isSamePart = ({ atom, factor }: Part, at: number): boolean =>
    atom === parts[at]?.atom && factor === parts[at].factor;
  for (let term = table.chainOf(newest, hash); term; term = term.next) {
    if (
      term.kind === "sum" &&
      term.constant === constant &&
      term.parts.length === parts.length &&
      term.parts.every(isSamePart)
    )
      return term;
  }
  return table.add(newSum(constant || 0, parts), hash);
}

export function areSameTerms(left: readonly Term[], right: readonly Term[]): boolean {
  return left.length === right.length && left.every((term, at) => term === right[at]);
}

function application(
  kind: "operation" | "closure",
  head: Operator | Target,
  operands: readonly Term[],
  contents: number,
): Term {
  const table = TermTable.current;
  let hash = typeof head === "string" ? head.charCodeAt(0) : identify(head);
  let newest: Term | undefined;
  for (const operand of operands) {
    hash = mix(hash, operand.id);
    newest = newerOf(newest, operand.newest);
  }
  for (let term = table.chainOf(newest, hash); term; term = term.next) {
    if (term.kind === kind && term.head === head && areSameTerms(term.operands, operands)) return term;
  }
  return table.add(newApplication(kind, head, operands, contents) as Term, hash);
}

export function closure(target: Target, captures: readonly Term[]): Term {
  return application("closure", target, captures, CONTAINS.closure);
}

export function operation(operator: Operator, operands: readonly Term[]): Term {
  const contents =
    operator === "promise" ? CONTAINS.promise : operator === "folio-size" ? CONTAINS.folioSize : 0;
  return application("operation", operator, operands, contents);
}
