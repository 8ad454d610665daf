/** Unmapping. After a wrong unmap, the mapping that it was evidently meant for is released. */
import { type UnmapEffect, PAGE_SIZE, isStacked } from "../../api/effects.js";
import type { Observation } from "../paths/frame.js";
import { isOffPage } from "../paths/shape.js";
import { type Mapping, type State, changed } from "../paths/state.js";
import type { Mismatch } from "../report.js";
import { rangeOf } from "../values/facts.js";
import { baseOf, subtract } from "../values/linear.js";
import { ZERO, cell } from "../values/make.js";
import { possibleBases } from "../values/operators.js";
import { between, isWithin } from "../values/range.js";
import type { Term } from "../values/term.js";
import { checkUsable, maySpanPages } from "./access.js";
import type { Deed } from "./deed.js";
import { read } from "./memory.js";
import { unmapUnidentified } from "./unidentified.js";

/** The unmap that overtook `mapping` is a fault, now that `mapping` has turned out not to leak. */
export function reportOvertaking({ frame, state }: Deed, mapping: Mapping): void {
  if (!mapping.overtakenBy) return;
  const { trail, history, released } = mapping.overtakenBy;
  frame.observe(state, trail, { kind: "order", mapping: released, later: mapping }, { history });
}

export function release(deed: Deed, mapping: Mapping): void {
  const { frame, state, trail } = deed;
  const released = changed(mapping, { release: trail });
  if (mapping.pendingUse && !mapping.isExcused) {
    frame.observe(state, mapping.pendingUse, { kind: "stale", mapping: released, how: "use" });
  }
  const live = state.live().filter((other) => other.kind !== "vmap" && !other.isForeign);
  const position = live.findIndex((other) => other.base === mapping.base);
  const later = position < 0 ? [] : live.slice(position + 1);

  const outOfOrder = later.length > 0 ? [mapping, ...later].filter(({ kind }) => kind === "kmap") : [];
  frame.obstruct(state, trail, "order", outOfOrder);
  if (mapping.overtakenBy) {
    reportOvertaking(deed, released);
  } else if (isStacked(mapping.kind)) {
    for (const other of later.filter(({ kind, overtakenBy }) => isStacked(kind) && !overtakenBy)) {
      state.update(other, { overtakenBy: { trail, history: state.history, released } });
    }
  }
  state.update(mapping, { release: trail, overtakenBy: undefined, missedBy: undefined });
}

function releaseWrongly(deed: Deed, mapping: Mapping, how: Mismatch, more?: Partial<Observation>): void {
  const { frame, state, trail } = deed;
  const range = more?.offset && rangeOf(more.offset, state.facts);
  const offset = range && (range.max < 0 ? range.max : range.min);
  frame.observe(state, trail, { kind: "mismatch", how, mapping, offset }, more);
  release(deed, mapping);
}

export function unmap(deed: Deed, effect: UnmapEffect, argument: Term): void {
  const mapping =
    effect.mapping === "kmap" ? unmapPage(deed, argument) : unmapAddress(deed, effect, argument);
  if (mapping === "unidentified") unmapUnidentified(deed, effect, argument);
  if (effect.mapping === "kmap" || effect.mapping === "atomic") {
    const known = mapping === "unidentified" ? undefined : mapping;
    const address = known && variableHolding(deed, known);
    deed.frame.observe(deed.state, deed.trail, { kind: "deprecated-unmap", mapping: known, address });
  }
}

/** The mapping that was rightly released, or undefined after a fault. */
type Unmapped = Mapping | "unidentified" | undefined;

function variableHolding({ frame, state }: Deed, mapping: Mapping): string | undefined {
  const isInPage = (value: Term): boolean =>
    baseOf(value) === mapping.base &&
    isWithin(rangeOf(subtract(value, mapping.base), state.facts), between(0, PAGE_SIZE - 1));
  const ids = state.variables.filter(({ value }) => isInPage(value)).map(({ id }) => id);
  return ids.sort((a, b) => a - b).flatMap((id) => frame.fn.variables[id]?.name ?? [])[0];
}

/** A value read from a field was chosen by this function; a parameter was chosen by its caller. */
function wasReadFromField({ frame, state }: Deed, argument: Term): boolean {
  const isParameter = frame.fn.parameters.some((id) => {
    const given = frame.entry.state.variable(id) ?? frame.entry.plainValues.get(id);
    return given !== undefined && given === argument;
  });
  const isField = state.cells.some(({ place, value }) => place.index.kind === "text" && value === argument);
  return !isParameter && isField;
}

function withPage(mappings: readonly Mapping[], page: Term): Mapping | undefined {
  return mappings.findLast((mapping) => mapping.page === page);
}

function unmapPage(deed: Deed, page: Term): Unmapped {
  const { state } = deed;
  const byAddress = state.mappingAt(page);
  if (byAddress) {
    if (!checkUsable(deed, byAddress, "unmap")) return undefined;
    const isKmap = byAddress.kind === "kmap";
    const isOwnMistake = isKmap && wasReadFromField(deed, page);
    releaseWrongly(deed, byAddress, isKmap ? "address-for-page" : "wrong-function", { isOwnMistake });
    return undefined;
  }
  const mapping = withPage(state.live("kmap"), page);
  if (mapping) {
    release(deed, mapping);
    return mapping;
  }
  const local = withPage(state.stack(), page);
  if (!local) return "unidentified";
  releaseWrongly(deed, local, "wrong-function");
  return undefined;
}

function unmapAddress(deed: Deed, effect: UnmapEffect, address: Term): Unmapped {
  const { state } = deed;
  const mapping = state.mappingAt(address) ?? onlyPossibility(state, effect, address);
  if (!mapping) return unmapNonAddress(deed, effect, address);
  if (!checkUsable(deed, mapping, "unmap")) return undefined;

  const offset = subtract(address, mapping.base);
  if (mapping.kind !== effect.mapping && !mapping.isOptional) {
    releaseWrongly(deed, mapping, "wrong-function");
  } else if (baseOf(address) && isOffPage(state, offset) && !maySpanPages(state, mapping)) {
    releaseWrongly(deed, mapping, "off-page", { offset });
  } else {
    release(deed, mapping);
    return mapping;
  }
  return undefined;
}

/** What may be an address in one live mapping is taken for one when it is unmapped. */
function onlyPossibility(state: State, effect: UnmapEffect, address: Term): Mapping | undefined {
  const [only, another] = possibleBases(address).flatMap((base) => state.mappingAt(base) ?? []);
  return only?.kind === effect.mapping && !only.release && !only.isForeign && !another ? only : undefined;
}

function unmapNonAddress(deed: Deed, effect: UnmapEffect, argument: Term): Unmapped {
  const { state } = deed;
  // `vfree` takes plain memory too.
  if (effect.mapping === "vmap" && deed.frame.semantics.hasPointers) return "unidentified";

  const byPage = withPage(state.live(), argument);
  const held = state.mappingAt(read(state, cell(argument, ZERO)));
  if (byPage) {
    const isOwnMistake = wasReadFromField(deed, argument);
    const how = byPage.kind === effect.mapping ? "page-for-address" : "wrong-function";
    releaseWrongly(deed, byPage, how, { isOwnMistake });
  } else if (held && !held.release) {
    releaseWrongly(deed, held, "holder-for-address");
  } else {
    return "unidentified";
  }
  return undefined;
}
