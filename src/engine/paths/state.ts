import { type MappingKind, isStacked } from "../../api/effects.js";
import type { Call, VariableId } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import { LIMITS } from "../limits.js";
import type { Decision, MappingInfo, Trail } from "../report.js";
import { type Facts, NO_FACTS, assume, factAbout, rangeOf } from "../values/facts.js";
import { baseOf } from "../values/linear.js";
import { keeping, replacing } from "../values/lists.js";
import { OTHERS, ZERO, unknown } from "../values/make.js";
import type { Range } from "../values/range.js";
import { type CellTerm, type Term, mentions } from "../values/term.js";

export interface History {
  readonly decision: Decision;
  readonly previous: History | undefined;
  readonly length: number;
}

/** An unmap that is a fault or not, depending on what becomes of another mapping. */
export interface SuspectUnmap {
  readonly trail: Trail;
  readonly history: History | undefined;
  /** What it released, if that is known. */
  readonly released?: Mapping;
}

export interface Mapping extends MappingInfo {
  readonly base: Term;
  readonly page: Term;
  /** It was live or stale when the function was called. Only the caller knows its origin. */
  readonly isInherited?: boolean;
  /** It belongs to the context that started this one. */
  readonly isForeign?: boolean;
  /** A fault about it has been reported, and its consequences are not. */
  readonly isExcused?: boolean;
  /** The helper that made it may have done without, for all that its result says. */
  readonly isOptional?: boolean;
  /** The use that an async call has yet to make of it. Nothing has been awaited since that call. */
  readonly pendingUse?: Trail;
  /** A later mapping has taken its name, which is the cause if it leaks. */
  readonly isOverwritten?: boolean;
  /** An older mapping was unmapped first: wrong order, unless this one turns out to leak. */
  readonly overtakenBy?: SuspectUnmap;
  /** Something unknown was unmapped: the wrong argument, if this one turns out to leak. */
  readonly missedBy?: SuspectUnmap;
}

export interface Binding {
  readonly id: VariableId;
  readonly value: Term;
}

export interface Cell {
  readonly place: CellTerm;
  readonly value: Term;
}

/** Spelt out so that all mappings have one layout: a spread makes V8 several times slower here. */
export function changed(old: Mapping, change: Partial<Mapping>): Mapping {
  const { kind, name, base, page, origin, release, isInherited, isForeign, isExcused, isOptional } = old;
  const { pendingUse, isOverwritten, overtakenBy, missedBy } = old;
  const copy = {
    kind,
    name,
    base,
    page,
    origin,
    release,
    isInherited,
    isForeign,
    isExcused,
    isOptional,
    pendingUse,
    isOverwritten,
    overtakenBy,
    missedBy,
  };
  return Object.assign(copy satisfies Record<keyof Mapping, unknown>, change);
}

export function valuesOf(slots: readonly (Binding | Cell)[]): Term[] {
  return slots.map(({ value }) => value);
}

/** The variable that holds a finished path's result. */
export const RESULT: VariableId = -1;

/** One path, or several merged, at one point of a function. */
export class State {
  variables: readonly Binding[];
  /** The cells that have been written, oldest first. */
  cells: readonly Cell[];
  facts: Facts;
  /** Oldest first. An unmapped one stays for as long as its address can be reached. */
  mappings: readonly Mapping[];
  /** Recent `kmap` mappings that only their page could still name. */
  retired: readonly Mapping[];
  /** Calls whose mappings piled up, and are no longer followed. */
  untracked: readonly Call[];
  /** The `preempt_disable` calls in force. The caller's have no site. */
  preemption: readonly (Site | undefined)[];
  /** Reached by a guess, so a variable that looks unset may be set. */
  isSpeculative: boolean;
  hasWaited: boolean;
  history: History | undefined;
  exit: Site | undefined;
  /** The facts when a mapping last came or went: the ones that a later unmap may depend on. */
  pinned: Facts;

  constructor(original?: State) {
    this.variables = original?.variables ?? [];
    this.cells = original?.cells ?? [];
    this.facts = original?.facts ?? NO_FACTS;
    this.mappings = original?.mappings ?? [];
    this.retired = original?.retired ?? [];
    this.untracked = original?.untracked ?? [];
    this.preemption = original?.preemption ?? [];
    this.isSpeculative = original?.isSpeculative ?? false;
    this.hasWaited = original?.hasWaited ?? false;
    this.history = original?.history;
    this.exit = original?.exit;
    this.pinned = original?.pinned ?? NO_FACTS;
  }

  clone(): State {
    return new State(this);
  }

  variable(id: VariableId): Term | undefined {
    const { variables } = this;
    for (let at = 0; at < variables.length; at++) if (variables[at]?.id === id) return variables[at]?.value;
    return undefined;
  }

  bind(id: VariableId, value: Term): void {
    const position = this.variables.findIndex((binding) => binding.id === id);
    if (position >= 0 && this.variables[position]?.value === value) return;
    this.variables = replacing(this.variables, position, { id, value });
  }

  /** What has been written to `place`. */
  valueAt(place: Term): Term | undefined {
    const { cells } = this;
    for (let at = 0; at < cells.length; at++) if (cells[at]?.place === place) return cells[at]?.value;
    return undefined;
  }

  isWritten(place: Term): boolean {
    return this.valueAt(place) !== undefined;
  }

  put(place: CellTerm, value: Term): void {
    const position = this.cells.findIndex((written) => written.place === place);
    if (position >= 0 && this.cells[position]?.value === value) return;
    this.cells = replacing(this.cells, position, { place, value });
  }

  erase(place: CellTerm): void {
    this.cells = keeping(this.cells, (written) => written.place !== place);
  }

  /** Takes on `facts`, and once there are too many keeps the first, the pinned and the last. */
  learn(facts: Facts): void {
    this.facts = facts;
    if (facts.length <= LIMITS.facts) return;
    const quarter = LIMITS.facts / 4;
    const pinned = facts.slice(quarter, -quarter).filter(({ term }) => factAbout(this.pinned, term));
    this.facts = facts.slice(0, quarter).concat(pinned.slice(-quarter), facts.slice(-quarter));
  }

  /** Adds a fact, unless the others rule it out. */
  suppose(term: Term, range: Range): void {
    this.learn(assume(this.facts, term, range) ?? this.facts);
  }

  /** An unknown value in the range of `term`. */
  blur(term: Term): Term {
    const blurred = unknown();
    this.suppose(blurred, rangeOf(term, this.facts));
    return blurred;
  }

  decide(site: Site, outcome: boolean): void {
    const previous = this.history;
    this.history = { decision: { site, outcome }, previous, length: (previous?.length ?? 0) + 1 };
  }

  live(kind?: MappingKind): readonly Mapping[] {
    return keeping(this.mappings, (mapping) => !mapping.release && (!kind || mapping.kind === kind));
  }

  /** The live local and atomic mappings of this context, oldest first. */
  stack(): readonly Mapping[] {
    return keeping(
      this.mappings,
      ({ release, kind, isForeign }) => !release && isStacked(kind) && !isForeign,
    );
  }

  /** The mapping that `address` certainly points into. */
  mappingAt(address: Term): Mapping | undefined {
    const base = baseOf(address);
    if (base) for (const mapping of this.mappings) if (mapping.base === base) return mapping;
    return undefined;
  }

  add(mapping: Mapping): void {
    this.mappings = replacing(this.mappings, -1, changed(mapping, {}));
    this.pinned = this.facts;
  }

  update({ base }: Mapping, change: Partial<Mapping>): void {
    this.mappings = this.mappings.map((old) => (old.base === base ? changed(old, change) : old));
    if (change.release) this.pinned = this.facts;
  }

  remove({ base }: Mapping): void {
    this.mappings = this.mappings.filter((mapping) => mapping.base !== base);
  }

  /** Whether the members of `holder` that have no cell are zero. */
  isZeroed(holder: Term): boolean {
    return this.cells.some(
      ({ place, value }) => value === ZERO && place.index === OTHERS && place.base === holder,
    );
  }

  /** Whether any variable, cell or mapping still refers to a symbol, object or mapping. */
  holds(leaf: Term): boolean {
    for (const { value } of this.variables) if (mentions(value, leaf)) return true;
    for (const { place, value } of this.cells)
      if (mentions(value, leaf) || mentions(place, leaf)) return true;
    for (const { base, page } of this.mappings) if (base === leaf || mentions(page, leaf)) return true;
    return false;
  }

  /**
   * The first of a numbered series of leaves that is free. Naming by place and number, not afresh,
   * lets paths that did the same thing end up in the same state.
   */
  unused(series: (ordinal: number) => Term, taken: readonly Term[] = []): Term {
    for (let ordinal = 0; ; ordinal++) {
      const leaf = series(ordinal);
      if (this.holds(leaf) || taken.some((other) => mentions(other, leaf))) continue;
      this.forgetAbout(leaf);
      return leaf;
    }
  }

  forgetAbout(leaf: Term): void {
    this.facts = keeping(this.facts, (fact) => !mentions(fact.term, leaf));
  }
}
