import { type MapEffect, type MappingKind, isStacked } from "../../api/effects.js";
import type { Site } from "../../ir/source.js";
import { checkSlots, isRepeated } from "../checkers/nesting.js";
import { REASONS } from "../reasons.js";
import type { Invocation, TransferContext } from "../state/context.js";
import type { Demand } from "../state/events.js";
import { giveUp } from "../state/give-up.js";
import type { Mapping } from "../state/mapping.js";
import type { State } from "../state/state.js";
import { add } from "../symbolic/linear.js";
import { ONE, ZERO, mappingBase, unknown } from "../symbolic/make.js";
import { offsetInPage } from "../symbolic/operators.js";
import { POSITIVE } from "../symbolic/range.js";
import type { Term } from "../symbolic/term.js";
import { boundOfLoop } from "./branch.js";

/** A name for the mapping that a call makes, which nothing in the state or in `taken` has. */
export function newBase(state: State, namesake: Site, taken?: readonly Term[]): Term {
  return state.unused((ordinal) => mappingBase(ordinal, namesake), taken);
}

/** Follows a mapping that `call` has left live, unless those of that call have been given up on. */
export function track(context: TransferContext, mapping: Mapping): void {
  const { frame, state } = context;
  const { call, site } = mapping.origin[0];
  state.add(mapping);
  if (call && frame.untracked.has(call)) giveUp(context, [mapping], REASONS.tooManyStates(site));
  else if (call && state.untracked.includes(call)) giveUp(context, [mapping], REASONS.loopMappings(site));
}

/** Says why the demand of a call grows, if that call has piled up mappings in a loop. */
export function growthAt({ frame, state, call }: Invocation): Demand["growth"] {
  const head = isRepeated(state, call) ? frame.graph.loopAround(call)?.head : undefined;
  return head === undefined ? undefined : { by: "loop", bound: boundOfLoop(frame, state, head) };
}

/** C code may drop the address that `kmap` gives, since the page leads to it again. */
export function isPin({ frame, call }: Invocation, kind: MappingKind): boolean {
  return kind === "kmap" && call.result === undefined && frame.semantics.hasPointers;
}

export function map(invocation: Invocation, effect: MapEffect): Term {
  const { frame, state, trace, args, call } = invocation;
  const { mapping: kind, source } = effect;
  const [page = unknown(), offset = ZERO] = args;
  if (isStacked(kind)) checkSlots(invocation, { count: ONE, live: [], growth: growthAt(invocation) });

  // Neither the page nor what it was read from can be null or an error.
  const pointers = source === "other" ? [] : [page, ...(page.kind === "cell" ? [page.base] : [])];
  for (const pointer of pointers) state.suppose(pointer, POSITIVE);
  const base = newBase(state, call.site, args);
  frame.mapCalls.add(call);
  track(invocation, { kind, base, page, origin: trace, owner: "self", isPin: isPin(invocation, kind) });
  if (source === "page" || kind === "vmap") return base;
  return add(base, offsetInPage(source === "folio" ? offset : unknown()));
}
