import { type MapEffect, isStacked } from "../../api/effects.js";
import { LIMITS } from "../limits.js";
import type { Mapping, State } from "../paths/state.js";
import type { Trail } from "../report.js";
import { add } from "../values/linear.js";
import { ZERO, mappingBase, unknown } from "../values/make.js";
import { offsetInPage } from "../values/operators.js";
import { POSITIVE } from "../values/range.js";
import type { Term } from "../values/term.js";
import type { Deed, Invocation } from "./deed.js";

/** Reports the mapping that takes the last slot and one more. Those after it follow from that. */
export function checkSlots({ frame, state, trail }: Deed, wanted: number): void {
  const { maxNesting } = frame.options;
  const live = state.stack();
  if (live.length <= maxNesting && live.length + wanted > maxNesting) {
    frame.observe(state, trail, { kind: "nesting", how: "depth", live });
  }
  const deprecated = state.live("kmap");
  if (live.length + deprecated.length + wanted > maxNesting)
    frame.obstruct(state, trail, "depth", deprecated);
}

/** A name for the mapping that a call makes, which nothing in the state or in `taken` has. */
export function newBase(state: State, origin: Trail, taken?: readonly Term[]): Term {
  return state.unused((ordinal) => mappingBase(ordinal, origin[0].site), taken);
}

/** Follows a new mapping, unless its kind has already piled up. */
export function track({ frame, state }: Deed, mapping: Mapping): void {
  const { call } = mapping.origin[0];
  const isTooDeep = state.live().length > frame.options.maxNesting + LIMITS.excessNesting;
  if (isTooDeep || (call && state.untracked.includes(call))) {
    frame.obstruct(state, mapping.origin, "depth", [mapping]);
  } else {
    state.add(mapping);
  }
}

export function map(invocation: Invocation, effect: MapEffect): Term {
  const { state, trail, args } = invocation;
  const [page = unknown(), offset = ZERO] = args;
  if (effect.mapping !== "vmap") checkSlots(invocation, isStacked(effect.mapping) ? 1 : 0);

  // Neither the page nor what it was read from can be null or an error.
  const pointers = effect.source === "other" ? [] : [page, ...(page.kind === "cell" ? [page.base] : [])];
  for (const pointer of pointers) state.suppose(pointer, POSITIVE);
  const base = newBase(state, trail, args);
  track(invocation, { kind: effect.mapping, base, page, origin: trail });
  if (effect.source === "page" || effect.mapping === "vmap") return base;
  return add(base, offsetInPage(effect.source === "folio" ? offset : unknown()));
}
