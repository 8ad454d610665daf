/** A cursor is a structure in which helpers keep the mapping of its current page. */
import { isStacked } from "../../api/effects.js";
import type { Call, Callee, IrFunction } from "../../ir/ir.js";
import { callsOf } from "../../ir/operands.js";
import { type Site, textOf } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import { LIMITS } from "../limits.js";
import { REASONS } from "../reasons.js";
import { baseOf } from "../symbolic/linear.js";
import { type PathCondition, NO_FACTS, rangeOf } from "../symbolic/path-condition.js";
import { type Range, AT_MOST_ZERO, NOT_ZERO, isWithin } from "../symbolic/range.js";
import { type Term, isLiteral, operandsIf } from "../symbolic/term.js";
import type { Observation } from "./events.js";
import type { Frame } from "./frame.js";
import { giveUp } from "./give-up.js";
import { type Mapping, namesakeOf } from "./mapping.js";
import { type Cell, type State, valuesOf } from "./state.js";

/** Code that asks whether a cursor holds an address takes it that it may. */
export function noteAddressTest(state: State, condition: Term): void {
  const tested = state.mappingAt(operandsIf(condition, "is-zero")?.[0] ?? condition);
  if (tested?.uncertainty) state.update(tested, { uncertainty: undefined });
}

/**
 * What a path has just found a count in a cursor to be stands for whether a page is mapped. If it is zero,
 * the code takes it that none is, and may well be right.
 */
export function noteCountTest(state: State, before: PathCondition, site: Site): void {
  for (const mapping of state.mappings) {
    if (!mapping.makers || mapping.release) continue;
    const cursors = holdersOf(state, mapping).map(({ place }) => place.anchor);
    const counts = valuesOf(
      state.cells.filter(({ place, value }) => cursors.includes(place.anchor) && !isLiteral(value)),
    );
    const hasBecome = (range: Range): boolean =>
      counts.some(
        (count) => isWithin(rangeOf(count, state.facts), range) && !isWithin(rangeOf(count, before), range),
      );
    if (hasBecome(AT_MOST_ZERO))
      state.update(mapping, { uncertainty: REASONS.emptyCursor(site), isFoundEmpty: true });
    else if (mapping.uncertainty && hasBecome(NOT_ZERO)) state.update(mapping, { uncertainty: undefined });
  }
}

/** Goes through the wrappers, and through the `passes` helpers before them that hand on a parameter. */
function mayCall(
  kind: "map" | "unmap",
  callee: Callee,
  passes: number,
  seen = new Set<IrFunction>(),
): boolean {
  if (callee.kind === "api") return callee.effect.kind === kind;
  const body = callee.kind === "function" && (passes > 0 || callee.mayReachApi()) ? callee.body() : undefined;
  if (!body || seen.has(body)) return false;
  seen.add(body);
  return callsOf(body).some((call) => {
    const [first] = call.arguments;
    const handsOn = first?.kind === "variable" && body.parameters.includes(first.id);
    return mayCall(kind, call.callee, handsOn ? passes - 1 : 0, seen);
  });
}

/** The calls of other functions that are given the cursor which a helper has put `mapping` in. */
function laterCallsOn({ fn }: Frame, { origin: [{ call: first }, inner] }: Mapping): Call[] {
  if (!first || !inner) return [];
  const cursors = first.argumentSites.map(textOf).filter((text) => text.startsWith("&"));
  return callsOf(fn).filter(
    ({ callee, argumentSites, site }) =>
      callee.kind === "function" &&
      callee.name !== first.callee.name &&
      site.start > first.site.start &&
      argumentSites.some((argument) => cursors.includes(textOf(argument))),
  );
}

/**
 * A function that ends a cursor on one way out knows that a page may be mapped, whatever the last step gave.
 * One that only goes on with another helper that maps counts on its last step to unmap, which is in doubt.
 */
export function confirmLeaks(frame: Frame, observations: readonly Observation[]): Observation[] {
  const known = new Map<Call | undefined, { later: Call[]; steps: Call[] }>();
  const callsAfter = (mapping: Mapping): { later: Call[]; steps: Call[] } =>
    memo(known, mapping.origin[0].call, () => {
      const later = laterCallsOn(frame, mapping);
      return { later, steps: later.filter(({ callee }) => mayCall("map", callee, LIMITS.cursorPasses)) };
    });
  return observations.map((observation) => {
    const { event, doubt, trace } = observation;
    if (event.kind !== "leak" && event.kind !== "sleep" && event.kind !== "order") return observation;
    const mapping = event.kind === "order" ? event.later : event.mapping;
    if (!mapping?.origin[1] || !isStacked(mapping.kind)) return observation;
    const { later, steps } = callsAfter(mapping);
    const onlyUnmaps = (call: Call): boolean =>
      !steps.includes(call) && mayCall("unmap", call.callee, LIMITS.cursorPasses);
    const isEnded = frame.endedCursors.has(namesakeOf(mapping))
      ? steps.length === 0 || steps.length < later.length
      : event.kind === "leak" && later.some(onlyUnmaps);
    if (doubt) {
      const isConfirmed =
        event.kind === "leak" && isEnded && !mapping.isFoundEmpty && doubt.reason === mapping.uncertainty;
      return isConfirmed ? { ...observation, doubt: undefined } : observation;
    }
    const isUpToStep =
      event.kind === "leak" ? steps.length > 0 && !isEnded : steps.some((step) => step === trace[0].call);
    if (!isUpToStep) return observation;
    return {
      ...observation,
      doubt: { reason: REASONS.continuedCursor(mapping.origin[0].site), precondition: NO_FACTS },
    };
  });
}

/** Stops following the members that point into a cursor's page, other than the one that is there to unmap it. */
export function forgetPositions(frame: Frame, state: State): void {
  for (const mapping of state.mappings) {
    const holders = mapping.segment ? [] : holdersOf(state, mapping);
    const simplest = Math.min(...holders.map(({ value }) => value.size));
    const primary = holders.find(({ value }) => value.size === simplest);
    const positions = holders.filter(({ place }) => place.index !== primary?.place.index);
    if (positions.length === 0) continue;
    giveUp(
      { frame, state, trace: mapping.origin },
      [mapping],
      REASONS.manyPositions(frame.fn.site, frame.fn.name),
      "follow",
    );
    for (const { place, value } of positions) state.put(place, state.havoc(value));
  }
}

function holdersOf(state: State, mapping: Mapping): Cell[] {
  return state.cells.filter(
    ({ place, value }) => place.index.kind === "text" && baseOf(value) === mapping.base,
  );
}
