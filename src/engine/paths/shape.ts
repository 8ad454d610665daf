/** A state's shape is what it says about mappings. Only states of one shape are merged. */
import { PAGE_SIZE } from "../../api/effects.js";
import { NO_FACTS, rangeOf } from "../values/facts.js";
import { identify } from "../values/identity.js";
import { add, baseOf, linearOf, subtract } from "../values/linear.js";
import { NULL, closure, number, operation } from "../values/make.js";
import { possibleBases } from "../values/operators.js";
import { type Term, CONTAINS, anchorOf, contains, isCounter, operandsIf } from "../values/term.js";
import { type Frame, trailKey } from "./frame.js";
import type { Mapping, State } from "./state.js";

export function isOffPage(state: State, offset: Term): boolean {
  const { min, max } = rangeOf(offset, state.facts);
  return min >= PAGE_SIZE || (max < 0 && isBeforePage(state, offset));
}

/** An unknown offset is not taken for negative just because a loop up to it may not run at all. */
export function isBeforePage(state: State, offset: Term): boolean {
  const isCounted = linearOf(offset).parts.every(({ atom }) => isCounter(atom));
  return rangeOf(offset, isCounted ? state.facts : NO_FACTS).max < 0;
}

function describeMapping({
  base,
  kind,
  release,
  isExcused,
  pendingUse,
  overtakenBy,
  missedBy,
}: Mapping): string {
  const flags = (release ? 1 : 0) + (isExcused ? 2 : 0) + (pendingUse ? 4 : 0);
  const suspects =
    overtakenBy || missedBy
      ? [overtakenBy, missedBy].map((unmap) => unmap && trailKey(unmap.trail)).join()
      : "";
  return `${base.id}${kind}${flags}${suspects} `;
}

const MAY_MATTER = CONTAINS.mapping | CONTAINS.object | CONTAINS.closure | CONTAINS.promise;

/** Describes values by the mappings that they lead to. */
export class Outliner {
  /** The objects whose cells lead to a mapping. */
  private readonly holders: Term[] = [];

  constructor(private readonly state: State) {
    if (state.mappings.length === 0) return;
    const { holders } = this;
    for (let before = -1; before < holders.length;) {
      before = holders.length;
      state.cells.forEach(({ place: { anchor }, value }) => {
        if (anchor.kind === "object" && !holders.includes(anchor) && this.outline(value))
          holders.push(anchor);
      });
    }
  }

  /** One term for all values that lead to the same mappings in the same way. None if it leads to none. */
  outline(term: Term): Term | undefined {
    if (!contains(term, MAY_MATTER)) return undefined;
    if (term.kind === "cell" || term.kind === "reference" || term.kind === "object")
      return this.outlinePointer(term);
    if (term.kind === "closure") return closure(term.head, this.outlineEach(term.operands));
    const base = baseOf(term);
    if (base) {
      if (!this.state.mappingAt(base)) return undefined;
      const isOff = term !== base && isOffPage(this.state, subtract(term, base));
      return isOff ? add(base, number(PAGE_SIZE)) : base;
    }
    if (operandsIf(term, "promise")) return operation("promise", this.outlineEach(term.operands));
    return this.outlineDerived(term) ?? this.outlinePointer(term);
  }

  private outlineDerived(term: Term): Term | undefined {
    const bases = possibleBases(term).filter((possible) => this.state.mappingAt(possible));
    return bases.length > 0 ? operation("derived", bases) : undefined;
  }

  private outlineEach(terms: readonly Term[]): Term[] {
    return terms.map((term) => this.outline(term) ?? NULL);
  }

  private outlinePointer(term: Term): Term | undefined {
    return this.holders.length > 0 && this.holders.includes(anchorOf(term)) ? term : undefined;
  }
}

export function shapeOf(frame: Frame, state: State): string {
  const outliner = new Outliner(state);
  const slots: string[] = [];
  state.variables.forEach(({ id, value }) => {
    const outline = frame.fn.variables[id]?.isSelector ? value : outliner.outline(value);
    if (outline) slots.push(`${id}=${outline.id} `);
  });
  state.cells.forEach(({ place, value }) => {
    const outline = outliner.outline(value);
    if (outline) slots.push(`${place.id}:${outline.id} `);
  });
  let shape = `${state.preemption.length} `;
  state.mappings.forEach((mapping) => (shape += describeMapping(mapping)));
  slots.sort().forEach((slot) => (shape += slot));
  state.untracked.forEach((call) => (shape += `${identify(call)} `));
  return shape;
}
