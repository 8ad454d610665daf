/** A state's shape is what it says about mappings. Only states of one shape are merged. */
import { PAGE_SIZE } from "../../api/effects.js";
import { NO_FACTS, rangeOf } from "../values/facts.js";
import { baseOf, linearOf, subtract } from "../values/linear.js";
import { possibleBases } from "../values/operators.js";
import { type Term, anchorOf, identify, isCounter, isLiteral, keysOf, operandsIf } from "../values/term.js";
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

function describeMapping(mapping: Mapping): string {
  const suspects = [mapping.overtakenBy, mapping.missedBy].map((unmap) => unmap && trailKey(unmap.trail));
  return [
    mapping.base.key,
    mapping.kind,
    !mapping.release,
    mapping.isExcused,
    !mapping.pendingUse,
    ...suspects,
  ].join();
}

/** Describes values by the mappings that they lead to. */
export class Outliner {
  /** The objects whose cells lead to a mapping. */
  private readonly holders = new Set<string>();

  constructor(private readonly state: State) {
    if (state.mappings.length === 0) return;
    for (let before = -1; before < this.holders.size;) {
      before = this.holders.size;
      for (const { place, value } of state.cells.values()) {
        if (place.anchor.kind === "object" && this.outline(value)) this.holders.add(place.anchor.key);
      }
    }
  }

  /** Empty for a value that has nothing to do with mappings. */
  outline(term: Term): string {
    if (term.kind === "symbol" || isLiteral(term)) return "";
    if (term.kind === "cell" || term.kind === "reference" || term.kind === "object")
      return this.outlinePointer(term);
    if (term.kind === "closure") {
      return `f${identify(term.target)}(${term.captures.map((capture) => this.outline(capture)).join()})`;
    }
    const base = baseOf(term);
    if (base) {
      if (!this.state.mappingAt(base)) return "";
      return isOffPage(this.state, subtract(term, base)) ? `${base.key}!` : base.key;
    }
    const promised = operandsIf(term, "promise")?.[0];
    if (promised) return `promise ${this.outline(promised)}`;
    const bases = possibleBases(term).filter((possible) => this.state.mappingAt(possible));
    if (bases.length > 0) return `?${keysOf(bases)}`;
    return this.outlinePointer(term);
  }

  private outlinePointer(term: Term): string {
    const anchor = this.holders.size > 0 ? anchorOf(term) : undefined;
    return anchor?.kind === "object" && this.holders.has(anchor.key) ? term.key : "";
  }
}

export function shapeOf(frame: Frame, state: State): string {
  const outliner = new Outliner(state);
  const slots: string[] = [];
  for (const [id, value] of state.variables) {
    const outline = frame.fn.variables[id]?.isSelector ? value.key : outliner.outline(value);
    if (outline) slots.push(`${id}=${outline}`);
  }
  for (const { place, value } of state.cells.values()) {
    const outline = outliner.outline(value);
    if (outline) slots.push(`${place.key}=${outline}`);
  }
  const context = [state.preemption.length, ...state.untracked.map(identify)];
  return [...state.mappings.map(describeMapping), ...slots.sort(), ...context].join(" ");
}
