/** A state's property state is what it says about mappings. Only states that agree on it are merged. */
import { PAGE_SIZE } from "../../api/effects.js";
import { NO_FACTS, rangeOf } from "../symbolic/path-condition.js";
import { identify } from "../symbolic/identity.js";
import { add, baseOf, linearOf, subtract } from "../symbolic/linear.js";
import { NULL, closure, number, operation } from "../symbolic/make.js";
import { possibleBases } from "../symbolic/operators.js";
import { type Term, CONTAINS, contains, isCounter, operandsIf, parentOf } from "../symbolic/term.js";
import { traceKey } from "./events.js";
import type { Frame } from "./frame.js";
import type { Mapping } from "./mapping.js";
import { isPrecise } from "./pass.js";
import type { State } from "./state.js";

export function isOffPage(state: State, offset: Term): boolean {
  const { min, max } = rangeOf(offset, state.facts);
  return min >= PAGE_SIZE || (max < 0 && isBeforePage(state, offset));
}

/** An unknown offset is not taken for negative just because a loop up to it may not run at all. */
export function isBeforePage(state: State, offset: Term): boolean {
  const isCounted = linearOf(offset).parts.every(({ atom }) => isCounter(atom));
  return rangeOf(offset, isCounted ? state.facts : NO_FACTS).max < 0;
}

function describeMapping(mapping: Mapping): string {
  const { base, kind, release, isSettled, pendingUse, segment, overtakenBy, missedBy } = mapping;
  const flags = (release ? 1 : 0) + (isSettled ? 2 : 0) + (pendingUse ? 4 : 0) + (segment ? 8 : 0);
  const suspects =
    overtakenBy || missedBy
      ? [overtakenBy, missedBy].map((unmap) => unmap && traceKey(unmap.trace)).join()
      : "";
  return `${base.id}${kind}${flags}${suspects} `;
}

const MAY_MATTER = CONTAINS.mapping | CONTAINS.object | CONTAINS.closure | CONTAINS.promise;

/** Describes values by the mappings that they lead to. */
export class Abstraction {
  /** The function's objects, and the pointers read from them, under which a cell leads to a mapping. */
  private readonly holders: Term[] = [];

  constructor(private readonly state: State) {
    if (state.mappings.length === 0) return;
    const { holders } = this;
    for (let before = -1; before < holders.length;) {
      before = holders.length;
      state.cells.forEach(({ place, value }) => {
        if (place.anchor.kind !== "object" || holders.includes(place.base) || !this.of(value)) return;
        for (let step: Term | undefined = place.base; step; step = parentOf(step)) holders.push(step);
      });
    }
  }

  /** One term for all values that lead to the same mappings in the same way. None if it leads to none. */
  of(term: Term): Term | undefined {
    if (!contains(term, MAY_MATTER)) return undefined;
    if (term.kind === "cell" || term.kind === "reference" || term.kind === "object")
      return this.ofPointer(term);
    if (term.kind === "closure") return closure(term.head, this.ofEach(term.operands));
    const base = baseOf(term);
    if (base) {
      if (!this.state.mappingAt(base)) return undefined;
      const isOff = term !== base && isOffPage(this.state, subtract(term, base));
      return isOff ? add(base, number(PAGE_SIZE)) : base;
    }
    if (operandsIf(term, "promise")) return operation("promise", this.ofEach(term.operands));
    return this.ofDerived(term) ?? this.ofPointer(term);
  }

  private ofDerived(term: Term): Term | undefined {
    const bases = possibleBases(term).filter((possible) => this.state.mappingAt(possible));
    return bases.length > 0 ? operation("derived", bases) : undefined;
  }

  private ofEach(terms: readonly Term[]): Term[] {
    return terms.map((term) => this.of(term) ?? NULL);
  }

  private ofPointer(term: Term): Term | undefined {
    if (this.holders.length === 0) return undefined;
    // What is read from a holder is no pointer into it.
    let whole: Term | undefined = term;
    while (whole && whole.kind !== "cell" && whole.kind !== "object")
      whole = whole.kind === "reference" ? whole.base : parentOf(whole);
    return whole && this.holders.includes(whole) ? term : undefined;
  }
}

/** C structures are full of these, set or not by the path. */
function isIdleCallback(value: Term): boolean {
  return value.kind === "closure" && value.head.kind !== "api" && !value.head.mayReachApi();
}

export function mergeKeyOf(frame: Frame, state: State): string {
  const abstraction = new Abstraction(state);
  const slots: string[] = [];
  state.variables.forEach(({ id, value }) => {
    const abstract = frame.fn.variables[id]?.isSelector ? value : abstraction.of(value);
    if (abstract) slots.push(`${id}=${abstract.id} `);
  });
  state.cells.forEach(({ place, value }) => {
    const abstract = frame.semantics.hasPointers && isIdleCallback(value) ? undefined : abstraction.of(value);
    if (abstract) slots.push(`${place.id}:${abstract.id} `);
  });
  // The precise passes keep a path that is in doubt from lending its values to one that is not.
  let key = `${state.preemption.length}${state.pagefaults}${state.doubt && state.mappings.length > 0 && isPrecise(frame.entry) ? "?" : " "}`;
  state.mappings.forEach((mapping) => (key += describeMapping(mapping)));
  slots.sort().forEach((slot) => (key += slot));
  state.untracked.forEach((call) => (key += `${identify(call)} `));
  return key;
}
