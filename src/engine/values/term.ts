/**
 * Symbolic values. Terms are immutable and compared by `key`, which spells out their structure: two
 * computations of the same thing get the same key, and that is what correlates repeated conditions.
 */
import type { MethodTable, Target } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";

/** What is known of a symbol beyond its range. */
export interface Traits {
  readonly methods?: MethodTable;
  /** It came from an allocator, so not from a map call. */
  readonly allocated?: "page" | "memory";
  /** The call that allocated it as a highmem page. */
  readonly highmem?: Site;
  /** The numbers that the cheap pass has merged into it. */
  readonly constants?: readonly number[];
  /** The unseen call that gave it, with its arguments. */
  readonly signature?: string;
  /** A promise that the runtime's scheduler does not know of. */
  readonly isForeignPromise?: boolean;
}

export interface SymbolTerm {
  readonly kind: "symbol";
  readonly key: string;
  /** An `input` comes from the caller. A `counter` is how often a loop has gone round. */
  readonly role: "input" | "unknown" | "merged" | "counter";
  readonly traits: Traits;
}

/** Names a place, and as a value stands for what the place held when the function was entered. */
export interface CellTerm {
  readonly kind: "cell";
  readonly key: string;
  readonly base: Term;
  readonly index: Term;
  /** `anchorOf`, which is asked for often. */
  readonly anchor: Term;
}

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

export interface SumTerm {
  readonly kind: "sum";
  readonly key: string;
  readonly constant: number;
  readonly parts: readonly Part[];
  /** Worked out when first needed. */
  normal: NormalForm | undefined;
}

export interface ClosureTerm {
  readonly kind: "closure";
  readonly key: string;
  readonly target: Target;
  readonly captures: readonly Term[];
}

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
  /** What an unseen or pure function answers. The first operand is its name. */
  | "answer";

export type Term =
  | SymbolTerm
  | CellTerm
  | ClosureTerm
  | { readonly kind: "number"; readonly key: string; readonly value: number }
  | { readonly kind: "null" | "named" | "text" | "global"; readonly key: string }
  /** The first byte of a mapped page. An address is this plus an offset. */
  | { readonly kind: "mapping"; readonly key: string }
  /** Storage made by the function under analysis, which nothing else can reach until it is handed on. */
  | { readonly kind: "object"; readonly key: string; readonly methods?: MethodTable }
  | { readonly kind: "reference"; readonly key: string; readonly cell: CellTerm }
  | SumTerm
  | {
      readonly kind: "operation";
      readonly key: string;
      readonly operator: Operator;
      readonly operands: readonly Term[];
    };

let lastId = 0;
const ids = new WeakMap<object, number>();

/** A number that stands for an object in a key. */
export function identify(thing: object): number {
  let id = ids.get(thing);
  if (id === undefined) ids.set(thing, (id = ++lastId));
  return id;
}

export const NULL: Term = { kind: "null", key: "null" };
export const ZERO = number(0);
export const ONE = number(1);
/** The field in which an array keeps its size. */
export const LENGTH = atom("text", "length");
/** A field that stands for all members that have not been written since it was. Only 0 says anything. */
export const OTHERS = atom("text", "*");

export function number(value: number): Term {
  return Number.isSafeInteger(value) ? { kind: "number", key: `${value}`, value: value || 0 } : unknown();
}

/** No name can pass for a bracketed leaf. */
export function atom(kind: "named" | "text" | "global", name: string): Term {
  return { kind, key: kind[0] + JSON.stringify(name).replaceAll("<", "\\u003c") };
}

export function symbol(role: SymbolTerm["role"], traits: Traits = {}): SymbolTerm {
  return { kind: "symbol", key: `<s${++lastId}>`, role, traits };
}

export function unknown(traits?: Traits): Term {
  return symbol("unknown", traits);
}

/** Inputs are numbered, so that calls which look alike to the callee share a summary. */
export function input(position: number, traits: Traits): Term {
  return { kind: "symbol", key: `<i${position}>`, role: "input", traits };
}

export function mappingBase(name: string): Term {
  return { kind: "mapping", key: `<m${name}>` };
}

export function object(name: string, methods?: MethodTable): Term {
  return { kind: "object", key: `<o${name}>`, methods };
}

/** `*&place` is `place`. */
export function cell(base: Term, index: Term): CellTerm {
  if (base.kind === "reference" && same(index, ZERO)) return base.cell;
  return { kind: "cell", key: `${base.key}[${index.key}]`, base, index, anchor: anchorOf(base) };
}

/** `&*pointer` is `pointer`. */
export function reference(place: CellTerm): Term {
  return same(place.index, ZERO) ? place.base : { kind: "reference", key: `&(${place.key})`, cell: place };
}

export function closure(target: Target, captures: readonly Term[]): Term {
  return { kind: "closure", key: `f${identify(target)}(${keysOf(captures)})`, target, captures };
}

/** As it stands; `compute` simplifies. */
export function operation(operator: Operator, operands: readonly Term[]): Term {
  return { kind: "operation", key: `${operator}(${keysOf(operands)})`, operator, operands };
}

export function keysOf(terms: readonly Term[]): string {
  let keys = terms[0]?.key ?? "";
  for (let at = 1; at < terms.length; at++) keys += `,${terms[at]?.key}`;
  return keys;
}

export function same(left: Term, right: Term): boolean {
  return left.key === right.key;
}

/** Whether a symbol, object or mapping occurs in a term. Their keys are bracketed for this. */
export function mentions(term: Term, leaf: Term): boolean {
  return term.key.includes(leaf.key);
}

export function mentionsMapping(term: Term): boolean {
  return term.kind !== "symbol" && !isLiteral(term) && term.key.includes("<m");
}

/** The operands of `term` if it is that operation. */
export function operandsIf(term: Term, operator: Operator): readonly Term[] | undefined {
  return term.kind === "operation" && term.operator === operator ? term.operands : undefined;
}

export function childrenOf(term: Term): readonly Term[] {
  switch (term.kind) {
    case "cell":
      return [term.base, term.index];
    case "reference":
      return [term.cell];
    case "closure":
      return term.captures;
    case "sum":
      return term.parts.map((part) => part.atom);
    case "operation":
      return term.operands;
    default:
      return [];
  }
}

export function someSymbol(term: Term, test: (found: SymbolTerm) => boolean): boolean {
  return term.kind === "symbol" ? test(term) : childrenOf(term).some((child) => someSymbol(child, test));
}

/** It follows from what the caller gave, and from nothing that happened since. */
export function isFromCaller(term: Term): boolean {
  return term.kind === "symbol" ? term.role === "input" : isLiteral(term) || !term.key.includes("<s");
}

export function isLiteral({ kind }: Term): boolean {
  return kind === "number" || kind === "null" || kind === "text" || kind === "named";
}

export function traitsOf(term: Term): Traits {
  if (term.kind === "symbol") return term.traits;
  if (term.kind === "object") return { methods: term.methods };
  const page = operandsIf(term, "same-page")?.[0];
  return page ? traitsOf(page) : {};
}

export function constantsOf(term: Term): readonly number[] | undefined {
  return term.kind === "number" ? [term.value] : traitsOf(term).constants;
}

/** The pointer that `term` was reached through, one step up. */
export function parentOf(term: Term): Term | undefined {
  if (term.kind === "cell") return term.base;
  if (term.kind === "reference") return term.cell;
  if (term.kind === "sum") return term.parts.find((part) => part.factor === 1)?.atom;
  return operandsIf(term, "container")?.[0];
}

/** Where a chain of members and elements starts. */
export function anchorOf(term: Term): Term {
  if (term.kind === "cell") return term.anchor;
  const parent = parentOf(term);
  return parent ? anchorOf(parent) : term;
}

export function isCounter(term: Term): boolean {
  return term.kind === "symbol" && term.role === "counter";
}
