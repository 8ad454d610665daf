import { type MappingKind, isStacked } from "../../api/effects.js";
import type { Call, VariableId } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import { LIMITS } from "../limits.js";
import { baseOf } from "../symbolic/linear.js";
import { keeping, replacing } from "../symbolic/lists.js";
import { OTHERS, ZERO, cell, unknown } from "../symbolic/make.js";
import { type PathCondition, NO_FACTS, assume, factAbout, rangeOf } from "../symbolic/path-condition.js";
import type { Range } from "../symbolic/range.js";
import { type CellTerm, type Term, mentions } from "../symbolic/term.js";
import type { Doubt, Observation } from "./events.js";
import { type History, type Mapping, changed, rewritten } from "./mapping.js";

export interface Binding {
  readonly id: VariableId;
  readonly value: Term;
}

export interface Cell {
  readonly place: CellTerm;
  readonly value: Term;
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
  facts: PathCondition;
  private tracked: readonly Mapping[];
  /** Recent `kmap` mappings that only their page could still name. */
  retired: readonly Mapping[];
  /** Calls whose mappings piled up in a loop, and are no longer followed. */
  untracked: readonly Call[];
  /** The calls whose mappings the function itself has unmapped, on some of the merged paths. */
  closed: readonly Call[];
  /** The `preempt_disable` calls in force. The caller's have no site. */
  preemption: readonly (Site | undefined)[];
  /** How many `pagefault_disable` calls are in force. */
  pagefaults: number;
  /** Reached by a guess, so a variable that looks unset may be set. */
  isSpeculative: boolean;
  doubt: Doubt | undefined;
  hasWaited: boolean;
  history: History | undefined;
  exit: Site | undefined;
  /** The facts when a mapping last came or went: the ones that a later unmap may depend on. */
  pinned: PathCondition;

  constructor(original?: State) {
    this.variables = original?.variables ?? [];
    this.cells = original?.cells ?? [];
    this.facts = original?.facts ?? NO_FACTS;
    this.tracked = original?.tracked ?? [];
    this.retired = original?.retired ?? [];
    this.untracked = original?.untracked ?? [];
    this.closed = original?.closed ?? [];
    this.preemption = original?.preemption ?? [];
    this.pagefaults = original?.pagefaults ?? 0;
    this.isSpeculative = original?.isSpeculative ?? false;
    this.doubt = original?.doubt;
    this.hasWaited = original?.hasWaited ?? false;
    this.history = original?.history;
    this.exit = original?.exit;
    this.pinned = original?.pinned ?? NO_FACTS;
  }

  clone(): State {
    return new State(this);
  }

  /** An extra path, which knows the values of this one but holds none of its mappings. */
  speculate(): State {
    const guess = this.clone();
    guess.tracked = guess.retired = guess.preemption = [];
    guess.isSpeculative = true;
    return guess;
  }

  /** Oldest first. An unmapped one stays for as long as its address can be reached. */
  get mappings(): readonly Mapping[] {
    return this.tracked;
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
  learn(facts: PathCondition): void {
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
  havoc(term: Term): Term {
    const value = unknown();
    this.suppose(value, rangeOf(term, this.facts));
    return value;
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
      ({ release, kind, owner }) => !release && isStacked(kind) && owner !== "other-context",
    );
  }

  /** The mapping that `address` certainly points into. */
  mappingAt(address: Term): Mapping | undefined {
    const base = baseOf(address);
    if (base) for (const mapping of this.mappings) if (mapping.base === base) return mapping;
    return undefined;
  }

  add(mapping: Mapping): void {
    this.tracked = replacing(this.tracked, -1, changed(mapping, {}));
    this.pinned = this.facts;
  }

  update({ base }: Mapping, change: Partial<Mapping>): void {
    this.tracked = this.tracked.map((old) => (old.base === base ? changed(old, change) : old));
    if (change.release) this.pinned = this.facts;
  }

  /** Lets go of the mapping that `giveUp` has made this record for. */
  forget({ event }: Observation): void {
    if (event.kind !== "gave-up") throw new Error("a mapping was dropped without a reason");
    this.drop(event.mapping);
  }

  /** Lets go of an unmapped mapping whose address nothing holds. */
  retire(mapping: Mapping): void {
    if (!mapping.release) throw new Error("a live mapping was dropped without a reason");
    this.drop(mapping);
    if (mapping.kind !== "kmap") return;
    this.retired = [...this.retired, mapping].slice(-LIMITS.retiredMappings);
  }

  /** Describes the same elements of an array by other segments. An empty segment needs none. */
  regroup(old: readonly [Mapping, ...Mapping[]], parts: readonly Mapping[]): void {
    if (![...old, ...parts].some(({ segment }) => segment)) throw new Error("only segments are regrouped");
    this.tracked = this.tracked.flatMap((mapping) => {
      if (mapping.base === old[0].base) return parts;
      return old.some(({ base }) => base === mapping.base) ? [] : mapping;
    });
  }

  private drop({ base }: Mapping): void {
    this.tracked = this.tracked.filter((mapping) => mapping.base !== base);
  }

  /** Puts every term of the state through `rewrite`. */
  rewrite(rewrite: (term: Term) => Term): void {
    const { cells } = this;
    this.variables = this.variables.map(({ id, value }) => ({ id, value: rewrite(value) }));
    this.cells = [];
    for (const { place, value } of cells)
      this.put(cell(rewrite(place.base), rewrite(place.index)), rewrite(value));
    this.facts = this.facts.map((fact) => {
      const term = rewrite(fact.term);
      return term === fact.term ? fact : { term, range: fact.range };
    });
    this.tracked = this.tracked.map((mapping) => rewritten(mapping, rewrite));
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
    for (const { base, page, segment } of this.tracked) {
      if (base === leaf || mentions(page, leaf)) return true;
      if (segment && (mentions(segment.from, leaf) || mentions(segment.to, leaf))) return true;
    }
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
