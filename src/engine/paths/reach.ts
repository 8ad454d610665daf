/** Which cells and mappings a value leads to. */
import { possibleBases } from "../values/operators.js";
import { type Term, anchorOf, isLiteral, operandsIf, parentOf } from "../values/term.js";
import type { Cell, Mapping, State } from "./state.js";

export class Reach {
  readonly cells: Cell[] = [];
  private readonly seen = new Set<string>();

  constructor(
    private readonly state: State,
    roots: Iterable<Term>,
  ) {
    for (const root of roots) this.visit(root);
    let unreached = [...state.cells.values()];
    for (let before = Infinity; unreached.length < before;) {
      before = unreached.length;
      unreached = unreached.filter((cell) => !this.follow(cell));
    }
  }

  has(term: Term): boolean {
    return this.seen.has(term.key);
  }

  /** Whether `term` is a value that was reached, or lies under one. */
  covers(term: Term): boolean {
    const parent = parentOf(term);
    return this.has(term) || (parent !== undefined && this.covers(parent));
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
    this.seen.add(term.key);
    for (const next of pointersIn(term)) this.visit(next);
  }
}

function pointersIn(term: Term): readonly Term[] {
  if (term.kind === "closure") return term.captures;
  // `container_of` leads from a member back to the whole structure.
  if (term.kind === "reference") return [term.cell.base];
  if (term.kind === "sum") return [...possibleBases(term), anchorIfObject(term)];
  return operandsIf(term, "promise") ?? operandsIf(term, "container") ?? possibleBases(term);
}

function anchorIfObject(term: Term): Term {
  const anchor = anchorOf(term);
  return anchor.kind === "object" ? anchor : term;
}

export function mappingsReachedBy(state: State, roots: readonly Term[]): Mapping[] {
  return state.mappings.length === 0 || roots.length === 0 ? [] : new Reach(state, roots).mappings();
}

export function isGlobal(term: Term): boolean {
  return anchorOf(term).kind === "global";
}

/** It lies under a global, by pointers that the path has not overwritten since it read them. */
export function isStillGlobal(state: State, term: Term): boolean {
  if (term.kind === "cell" && state.cells.has(term.key)) return false;
  const parent = term.kind === "reference" ? term.cell.base : parentOf(term);
  return parent ? isStillGlobal(state, parent) : term.kind === "global";
}

/** The cells that code outside this call can reach without being handed anything more. */
export function sharedCells(state: State): Cell[] {
  return [...state.cells.values()].filter(({ place }) => anchorOf(place).kind !== "object");
}

/** Whether a named member of a structure or object holds the address. */
export function isInMember(state: State, mapping: Mapping): boolean {
  return [...state.cells.values()].some(
    ({ place, value }) => place.index.kind === "text" && state.mappingAt(value) === mapping,
  );
}
