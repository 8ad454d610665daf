/** Which cells and mappings a value leads to. */
import { keeping } from "../symbolic/lists.js";
import { possibleBases } from "../symbolic/operators.js";
import {
  type Term,
  CONTAINS,
  anchorOf,
  contains,
  isLiteral,
  operandsIf,
  parentOf,
} from "../symbolic/term.js";
import { type Mapping, isOwn } from "./mapping.js";
import type { Cell, State } from "./state.js";

export class Reach {
  readonly cells: Cell[] = [];
  private readonly seen: Term[] = [];

  constructor(
    private readonly state: State,
    roots: readonly Term[],
  ) {
    for (const root of roots) this.visit(root);
    let unreached = state.cells;
    for (let before = Infinity; unreached.length < before;) {
      before = unreached.length;
      unreached = keeping(unreached, (cell) => !this.follow(cell));
    }
  }

  has(term: Term): boolean {
    return this.seen.includes(term);
  }

  /** Whether `term` is a value that was reached, or lies under one. */
  covers(term: Term): boolean {
    for (let step: Term | undefined = term; step; step = parentOf(step)) if (this.has(step)) return true;
    return false;
  }

  mappings(): Mapping[] {
    return this.state.mappings.filter((mapping) => this.has(mapping.base));
  }

  private follow(cell: Cell): boolean {
    if (!this.covers(cell.place.base)) return false;
    this.cells.push(cell);
    this.visit(cell.value);
    return true;
  }

  private visit(term: Term): void {
    if (isLiteral(term) || this.has(term)) return;
    this.seen.push(term);
    for (const next of pointersIn(term)) this.visit(next);
  }
}

function pointersIn(term: Term): readonly Term[] {
  if (term.kind === "closure") return term.operands;
  // `container_of` leads from a member back to the whole structure.
  if (term.kind === "reference") return [term.base];
  if (term.kind === "sum") return [...possibleBases(term), anchorIfObject(term)];
  return operandsIf(term, "promise") ?? operandsIf(term, "container") ?? possibleBases(term);
}

function anchorIfObject(term: Term): Term {
  const anchor = anchorOf(term);
  return anchor.kind === "object" ? anchor : term;
}

export function mappingsReachedBy(state: State, roots: readonly Term[]): Mapping[] {
  if (state.mappings.length === 0) return [];
  const holdsAddress = ({ value }: Cell): boolean => contains(value, CONTAINS.mapping);
  const mayReach = roots.some((root) => contains(root, CONTAINS.mapping)) || state.cells.some(holdsAddress);
  return mayReach ? new Reach(state, roots).mappings() : [];
}

export function isGlobal(term: Term): boolean {
  return anchorOf(term).kind === "global";
}

/** It lies under a global, by pointers that the path has not overwritten since it read them. */
export function isStillGlobal(state: State, term: Term): boolean {
  if (term.kind === "cell" && state.isWritten(term)) return false;
  const parent = term.kind === "reference" ? term.base : parentOf(term);
  return parent ? isStillGlobal(state, parent) : term.kind === "global";
}

/** Storage that ends with the call. Allocated memory does not: it ends when it is freed. */
export function isAutomatic(anchor: Term): boolean {
  return anchor.kind === "object" && !anchor.traits.allocated;
}

/** The cells that code outside this call may reach without being handed anything more. */
export function sharedCells(state: State): Cell[] {
  return state.cells.filter(({ place }) => !isAutomatic(place.anchor));
}

/** Whether the function has left a mapping of its own in a member of a structure that it was given. */
export function isKept(state: State, mapping: Mapping): boolean {
  const isHolder = ({ place, value }: Cell): boolean =>
    place.index.kind === "text" && place.anchor.kind === "symbol" && state.mappingAt(value) === mapping;
  return isOwn(mapping) && !mapping.segment && state.cells.some(isHolder);
}
