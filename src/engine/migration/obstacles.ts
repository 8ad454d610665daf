/**
 * The obstacles to a conversion that depend on the path: how long a mapping lives, and its place among the others.
 * These look on as the paths are explored, and never change a state.
 */
import { type Effect, type MappingKind, PAGE_SIZE, isStacked } from "../../api/effects.js";
import type { Obstacle } from "../report.js";
import type { Invocation, TransferContext } from "../state/context.js";
import { type Mapping, isOwn } from "../state/mapping.js";
import { baseOf, subtract } from "../symbolic/linear.js";
import { rangeOf } from "../symbolic/path-condition.js";
import { between, isWithin } from "../symbolic/range.js";
import type { Term } from "../symbolic/term.js";

type Deprecated = "kmap" | "atomic";

/** What stands in for the callers' mappings may stand for one of either kind. */
function obstruct(
  { frame, state, trace }: TransferContext,
  reason: Obstacle,
  to: Deprecated,
  among = state.live(),
): void {
  for (const mapping of among) {
    if (mapping.kind === to || mapping.owner === "frame")
      frame.observe(state, trace, { kind: "obstacle", reason, mapping, to });
  }
}

export function inspectExit(context: TransferContext): void {
  const own = context.state.live().filter(isOwn);
  obstruct(context, "handed-over", "kmap", own);
  obstruct(context, "handed-over", "atomic", own);
}

function variableHolding({ frame, state }: TransferContext, mapping: Mapping): string | undefined {
  const isInPage = (value: Term): boolean =>
    baseOf(value) === mapping.base &&
    isWithin(rangeOf(subtract(value, mapping.base), state.facts), between(0, PAGE_SIZE - 1));
  const ids = state.variables.filter(({ value }) => isInPage(value)).map(({ id }) => id);
  return ids.sort((a, b) => a - b).flatMap((id) => frame.fn.variables[id]?.name ?? [])[0];
}

/** As local mappings, those of `kmap` would have to go in stack order too. */
function inspectUnmap(invocation: Invocation, mapping: Mapping | undefined, unmapped: MappingKind): void {
  const { frame, state, trace } = invocation;
  const live = state
    .live()
    .filter(({ kind, owner }) => kind !== "vmap" && owner !== "other-context" && owner !== "frame");
  // One that is not known here is the caller's, and so older than all of the function's own.
  const later = mapping
    ? live.slice(live.indexOf(mapping) + 1)
    : live.filter((one) => isOwn(one) && isStacked(unmapped));
  if (later.length > 0) obstruct(invocation, "order", "kmap", mapping ? [mapping, ...later] : later);
  if (mapping && live.length > frame.options.maxNesting) obstruct(invocation, "depth", "kmap", [mapping]);
  // `kmap` counts the users of a page, so that either address is good until the last `kunmap`.
  const twins = live.filter(
    ({ kind, page }) => kind === "kmap" && mapping?.kind === kind && page === mapping.page,
  );
  if (twins.length > 1) obstruct(invocation, "same-page", "kmap", twins);
  // A guessed path has no mappings, so it does not tell whose unmap this is.
  if (unmapped !== "local" && (mapping ?? !state.isSpeculative))
    frame.observe(state, trace, {
      kind: "deprecated-unmap",
      mapping,
      address: mapping && variableHolding(invocation, mapping),
    });
}

export function inspectDispose(invocation: Invocation, address: Term): void {
  const mapping = invocation.state.mappingAt(address);
  if (mapping && !mapping.release) inspectUnmap(invocation, mapping, mapping.kind);
}

export function inspectApiCall(invocation: Invocation, effect: Effect): void {
  const { frame, state, args } = invocation;
  if (effect.kind === "unmap" && effect.mapping !== "vmap") {
    const argument = args[effect.argument];
    const named = state
      .live()
      .findLast((mapping) =>
        effect.mapping === "kmap"
          ? mapping.page === argument
          : argument && state.mappingAt(argument) === mapping,
      );
    return inspectUnmap(invocation, named?.kind === effect.mapping ? named : undefined, effect.mapping);
  }
  const slots =
    effect.kind === "page-helper" ? effect.slots : Number(effect.kind === "map" && effect.mapping !== "vmap");
  if (slots === 0) return;
  const held = state.live().filter(({ kind }) => isStacked(kind) || kind === "kmap");
  if (held.length + slots > frame.options.maxNesting || held.some(({ segment }) => segment))
    obstruct(invocation, "depth", "kmap");
}
