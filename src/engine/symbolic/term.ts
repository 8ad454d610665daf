/**
 * Symbolic values. Terms are immutable, and two computations of the same thing give the same object:
 * that is what correlates repeated conditions.
 */
import type { MethodTable, Target } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";

/** What is known of a symbol or object beyond its range. */
export interface Traits {
  readonly methods?: MethodTable;
  /** It came from an allocator, so not from a map call, and it may be null. */
  readonly allocated?: "page" | "memory";
  /** The call that allocated it as a highmem page. */
  readonly highmem?: Site;
  /** It was allocated with flags that rule high memory out. */
  readonly isLowmem?: boolean;
  /** The call that allocated it, with flags that a caller chooses. */
  readonly allocation?: { readonly site: Site; readonly flags: Term };
  /** The numbers that the cheap pass has merged into it. */
  readonly constants?: readonly number[];
  /** The unknown call that gave it. */
  readonly source?: { readonly name: string; readonly operands: readonly Term[] };
  /** A promise that the runtime's scheduler does not know of. */
  readonly isForeignPromise?: boolean;
}

/** The bits of `contents`. */
export const CONTAINS = { mapping: 1, object: 2, input: 4, closure: 8, promise: 16, folioSize: 32 } as const;

/** What every term has. It is worked out once, so that most questions need no walk. */
interface Node<Kind> {
  readonly kind: Kind;
  /** Stands for it in a key. */
  readonly id: number;
  /** The terms that it is made of. */
  readonly operands: readonly Term[];
  /** How many terms are in it, itself included. */
  readonly size: number;
  readonly contents: number;
  /** One of a few bits for each symbol, object and mapping in it. */
  readonly fingerprint: number;
  /** The last made of the symbols in it that are not inputs. */
  readonly newest: Term | undefined;
  /** The table's link. */
  next: Term | undefined;
}

export interface Leaf<Kind> extends Node<Kind> {
  /** That of a number, or the position of an input, object or mapping in its series. */
  readonly value: number;
  /** That of a constant or global, the characters of a text, or the role of a symbol. */
  readonly name: string;
  readonly traits: Traits;
}

/** An `input` comes from the caller. A `counter` is how often a loop has gone round. */
export type Role = "input" | "unknown" | "merged" | "counter";

export interface SymbolTerm extends Leaf<"symbol"> {
  readonly name: Role;
}

export interface Access<Kind> extends Node<Kind> {
  readonly base: Term;
  readonly index: Term;
  /** `anchorOf`, which is asked for often. */
  readonly anchor: Term;
}

/** Names a place, and as a value stands for what the place held when the function was entered. */
export type CellTerm = Access<"cell">;

export interface Part {
  readonly atom: Term;
  readonly factor: number;
}

/** `scale * form + constant`, with one `form` for all multiples and shifts of a term. */
export interface NormalForm {
  readonly form: Term;
  readonly scale: number;
  readonly constant: number;
}

export interface SumTerm extends Node<"sum"> {
  readonly constant: number;
  readonly parts: readonly Part[];
  /** Worked out when first needed. */
  normal: NormalForm | undefined;
}

export interface Application<Kind, Head> extends Node<Kind> {
  readonly head: Head;
}

export type OperationTerm = Application<"operation", Operator>;

export type Operator =
  | ("*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>" | "~" | "min" | "max")
  | ("is-zero" | "at-most-zero" | "error" | "container")
  /** A flag that is known to be set, whatever its value. */
  | "set-flag"
  /** May point into the mapping of any operand, or be something else altogether. */
  | "derived"
  /** A promise of the operand that the runtime's scheduler knows of. */
  | "promise"
  | ("folio-size" | "folio-pages" | "same-page" | "direct-address")
  /** The index of every element of the array segment whose base is the operand. */
  | "each"
  /** Zero. Added to the base of a segment, it says that the address is that of the element at the operand. */
  | "element"
  /** Whether the caller is in an atomic section. */
  | "in-atomic"
  /** What a pure function of the API gives. The first operand is its name. */
  | "pure"
  /** What a function whose body was not explored answers. The first operand is its name. */
  | "answer";

/** They have four layouts in all: with a fifth, V8 reads their common fields several times more slowly. */
export type Term =
  | SymbolTerm
  | Leaf<"number">
  | Leaf<"null">
  | Leaf<"named" | "text" | "global">
  /** The first byte of a mapped page. An address is this plus an offset. */
  | Leaf<"mapping">
  /** Storage made by the function under analysis, which nothing else can reach until it is handed on. */
  | Leaf<"object">
  | CellTerm
  /** The address of the cell with the same base and index. */
  | Access<"reference">
  | SumTerm
  | OperationTerm
  /** Its operands are what it has captured. */
  | Application<"closure", Target>;

export const NO_TRAITS: Traits = {};
export const NO_TERMS: readonly Term[] = [];

/** Whether `part` occurs in `term`. */
export function mentions(term: Term, part: Term): boolean {
  if (term === part) return true;
  if (term.size <= part.size || (term.fingerprint & part.fingerprint) !== part.fingerprint) return false;
  for (const operand of term.operands) if (mentions(operand, part)) return true;
  return false;
}

/** Whether `term` contains any of the things that `bits` of `CONTAINS` stand for. */
export function contains(term: Term, bits: number): boolean {
  return (term.contents & bits) !== 0;
}

/** The operands of `term` if it is that operation. */
export function operandsIf(term: Term, operator: Operator): readonly Term[] | undefined {
  return term.kind === "operation" && term.head === operator ? term.operands : undefined;
}

/** Tests the symbols in `term` other than inputs. */
export function someLocalSymbol(term: Term, test: (found: Term) => boolean): boolean {
  if (isFromCaller(term)) return false;
  if (term.kind === "symbol") return test(term);
  for (const operand of term.operands) if (someLocalSymbol(operand, test)) return true;
  return false;
}

/** It follows from what the caller gave, and from nothing that happened since. */
export function isFromCaller(term: Term): boolean {
  return term.newest === undefined;
}

export function isLiteral({ kind }: Term): boolean {
  return kind === "number" || kind === "null" || kind === "text" || kind === "named";
}

export function hasRole(term: Term, role: Role): boolean {
  return term.kind === "symbol" && term.name === role;
}

export function isCounter(term: Term): boolean {
  return hasRole(term, "counter");
}

export function traitsOf(term: Term): Traits {
  if (term.kind === "symbol" || term.kind === "object") return term.traits;
  const page = operandsIf(term, "same-page")?.[0];
  return page ? traitsOf(page) : NO_TRAITS;
}

export function constantsOf(term: Term): readonly number[] | undefined {
  return term.kind === "number" ? [term.value] : traitsOf(term).constants;
}

/** The pointer that `term` was reached through, one step up. */
export function parentOf(term: Term): Term | undefined {
  if (term.kind === "cell") return term.base;
  if (term.kind === "reference") return term.operands[0];
  if (term.kind === "sum") return term.parts.find((part) => part.factor === 1)?.atom;
  return operandsIf(term, "container")?.[0];
}

/** Where a chain of members and elements starts. */
export function anchorOf(term: Term): Term {
  if (term.kind === "cell" || term.kind === "reference") return term.anchor;
  const parent = parentOf(term);
  return parent ? anchorOf(parent) : term;
}

/** Whether `term` or any term in it passes `test`. */
export function someSubterm(term: Term, test: (found: Term) => boolean): boolean {
  return test(term) || term.operands.some((operand) => someSubterm(operand, test));
}
