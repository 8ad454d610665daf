/** Applies the outcomes of a callee's summary at one call. */
import { isStacked } from "../../api/effects.js";
import { textOf } from "../../ir/source.js";
import { checkUnidentified } from "../checkers/mismatch.js";
import { checkOrder } from "../checkers/order.js";
import { LIMITS } from "../limits.js";
import { REASONS } from "../reasons.js";
import type { Invocation, Outcome } from "../state/context.js";
import { noteCountTest } from "../state/cursors.js";
import type { Observation } from "../state/events.js";
import { giveUp } from "../state/give-up.js";
import { type Mapping, areSiblings, changed, isOwn, namesakeOf } from "../state/mapping.js";
import { isKept, mappingsReachedBy } from "../state/reach.js";
import { dropEmptySegments, isTemplate, templatesOf } from "../state/segments.js";
import { type Cell, RESULT, type State } from "../state/state.js";
import { OTHERS, ZERO, cell, unknown } from "../symbolic/make.js";
import { type PathCondition, factAbout, implies, refutes } from "../symbolic/path-condition.js";
import { type CellTerm, CONTAINS, contains, mentions } from "../symbolic/term.js";
import { fill } from "../transfer/aggregates.js";
import { isPin, track } from "../transfer/map.js";
import { read, write } from "../transfer/memory.js";
import { noteClosed, release } from "../transfer/unmap.js";
import type { CallingContext } from "./calling-context.js";
import { restsOnMemory } from "./doubts.js";
import { guardsOf } from "./guards.js";
import type { Summary } from "./summary.js";
import { Translation } from "./translation.js";

export interface AppliedOutcome extends Outcome {
  /** What the caller has had to take on trust for the call to end this way. */
  readonly precondition: PathCondition;
}

/** A test of the unmapped value itself does not count: the caller may hold a mapping there without knowing it. */
function isRuledOut({ event, facts }: Observation, outcome: State): boolean {
  return facts.some(
    (fact) =>
      refutes(outcome.facts, fact) &&
      !(event.kind === "callers-unmap" && mentions(fact.term, event.argument)),
  );
}

export function outcomesOf(
  invocation: Invocation,
  context: CallingContext,
  summary: Summary,
): AppliedOutcome[] {
  const before = invocation.state;
  const shared = new Translation(invocation, context);
  const unmaps = summary.observations.filter(({ event }) => event.kind === "callers-unmap");
  const untouched = unmaps.length > 0 ? before.clone() : before;
  for (const observation of unmaps) repeatUnmap(invocation, shared, observation);
  return summary.outcomes.flatMap((outcome) => {
    const state = (unmaps.every((unmap) => isRuledOut(unmap, outcome)) ? untouched : before).clone();
    const translation = new Translation(invocation, context, { callee: outcome, caller: state });
    const kept = outcome.mappings.filter((mapping) => isKept(outcome, mapping));
    for (const mapping of kept) translation.nameAsKept(mapping);
    const facts = translation.facts(state.facts, outcome.facts);
    if (!facts) return [];
    const precondition = facts.filter((fact) => !before.facts.includes(fact));
    state.learn(facts);
    state.doubt ??= translation.doubt(outcome.doubt);
    if (invocation.frame.semantics.hasPointers && summary.mapCalls.size > 0)
      noteCountTest(state, before.facts, invocation.call.site);

    const after = { ...invocation, state };
    if (!invocation.call.awaitSite) notePendingUses(after, translation, summary);
    applyInherited(after, translation, summary, outcome);
    applyMade(after, translation, outcome, kept);
    applyCells(after, translation, summary, outcome);
    dropEmptySegments(state);
    nameOutputs(after);
    const { preemption, pagefaults } = summary.entry.state;
    const untold = before.preemption.slice(0, before.preemption.length - preemption.length);
    state.preemption = [
      ...untold,
      ...outcome.preemption.map((site, depth) => site ?? before.preemption[depth]),
    ].slice(0, LIMITS.preemptDepth);
    state.pagefaults = Math.min(before.pagefaults + outcome.pagefaults - pagefaults, LIMITS.preemptDepth);

    const result = outcome.variable(RESULT);
    const value = result && translation.term(result);
    const returned = value && state.mappingAt(value);
    // The caller's name for it is the one to use.
    if (returned && !before.mappingAt(returned.base))
      state.update(returned, { name: undefined, isPin: isPin(invocation, returned.kind) });
    return { state, result: value, precondition };
  });
}

/** Until the caller waits, an async callee has not got past its first `await`, and a task has not started. */
export function notePendingUses(
  { state }: Invocation,
  translation: Translation,
  { observations }: Summary,
): void {
  for (const { event, trace } of observations) {
    const mapping = event.kind === "late-use" ? translation.context.originalOf(event.mapping) : undefined;
    if (mapping && !mapping.release) state.update(mapping, { pendingUse: translation.trace(trace) });
  }
}

/** What the callee calls `*out` is the variable whose address it was given. */
function nameOutputs({ state, args, call }: Invocation): void {
  for (const mapping of state.mappings) {
    if (!mapping.name?.startsWith("*") || mapping.origin[0].call !== call) continue;
    const site =
      call.argumentSites[args.findIndex((out) => state.mappingAt(read(state, cell(out, ZERO))) === mapping)];
    const written = site && textOf(site);
    if (written) state.update(mapping, { name: written.startsWith("&") ? written.slice(1) : `*${written}` });
  }
}

/** The callee unmapped something that it knew only as the caller's. */
function repeatUnmap(after: Invocation, translation: Translation, observation: Observation): void {
  const { event } = observation;
  const { state, call } = after;
  const { facts, doubt } = state;
  const inside = event.kind === "callers-unmap" ? translation.facts(facts, observation.facts) : undefined;
  if (!inside || event.kind !== "callers-unmap") return;
  const at = { ...after, trace: translation.trace(observation.trace) };
  const argument = translation.term(event.argument);
  const open = inside.filter((fact) => !implies(facts, fact));
  const known = state
    .live()
    .findLast((mapping) => mapping.page === argument || state.mappingAt(argument) === mapping);
  if (known) {
    return giveUp(at, [known], REASONS.ambiguousUnmap(call.site));
  }
  const precondition = open.filter(({ term }) => restsOnMemory(term));
  const unproved =
    precondition.length > 0 ? { reason: REASONS.mayNotUnmap(call.site), precondition } : undefined;
  Object.assign(state, { facts: inside, doubt: doubt ?? translation.doubt(observation.doubt) ?? unproved });
  checkUnidentified(at, event.effect, argument);
  Object.assign(state, { facts, doubt });
}

function applyInherited(after: Invocation, translation: Translation, summary: Summary, outcome: State): void {
  const { state, call } = after;
  const { frame: unseen } = translation.context;
  const isUnseen = ({ base }: Mapping): boolean => unseen.some((other) => other.base === base);
  const onlyUnmaps = summary.mapCalls.size === 0;
  for (const passed of summary.entry.state.mappings.toReversed()) {
    const original = translation.context.originalOf(passed);
    const current = original && state.mappingAt(original.base);
    const parts = outcome.mappings.filter((mapping) => areSiblings(mapping, passed));
    const [now] = parts;
    if (!current || passed.owner === "frame" || now === passed) continue;
    const lost = summary.observations.find(
      ({ event }) => event.kind === "gave-up" && areSiblings(event.mapping, passed),
    )?.event;
    const reason = lost?.kind === "gave-up" ? lost.reason : REASONS.ambiguousElement(call.site);

    if (passed.segment) {
      const unmapped = parts.find((part) => part.release && !passed.release)?.release;
      if (unmapped) after.frame.unmapped.add(current.origin[0].site);
      if (unmapped) checkOrder({ ...after, trace: translation.trace(unmapped) }, current, isUnseen);
      if (unmapped && state.variables.some(({ value }) => mentions(value, current.base))) {
        giveUp(after, [current], REASONS.mayBeStale(call.site), "follow");
      }
      for (const { place } of templatesOf(state, current)) state.erase(place);
      state.regroup(
        [current],
        parts.map((part) => translation.mapping(part)),
      );
    } else if (!now) {
      giveUp(after, [current], reason);
    } else {
      if (now.release && !current.release) {
        const alwaysUnmaps = summary.outcomes.every((other) => other.mappingAt(passed.base)?.release);
        if (onlyUnmaps && current.makers) after.frame.endedCursors.add(namesakeOf(current));
        if (onlyUnmaps && alwaysUnmaps) noteClosed(state, current);
        release({ ...after, trace: translation.trace(now.release) }, current, isUnseen);
      } else {
        const isLookedUp = now.isPin === false;
        const { overtakenBy } = translation.mapping(now);
        state.update(current, { overtakenBy, isPin: current.isPin && !isLookedUp, isLent: current.isLent });
      }
      if (now.isSettled && !current.isSettled) giveUp(after, [current], reason, "settle");
    }
  }
}

function applyMade(
  after: Invocation,
  translation: Translation,
  outcome: State,
  kept: readonly Mapping[],
): void {
  const { frame, call } = after;
  for (const made of outcome.mappings.filter(isOwn)) {
    const mapping = changed(translation.mapping(made), { makers: kept.includes(made) ? [call] : undefined });
    const isReturned = (): boolean =>
      mappingsReachedBy(
        outcome,
        outcome.variables.map(({ value }) => value),
      ).includes(made);
    const hasEntry = !made.release && (!made.isSettled || isReturned());
    if (hasEntry) frame.mapCalls.add(call);
    if (hasEntry && made.isSettled) giveUp(after, [mapping], REASONS.fromHelper(call.site), "follow");
    track(after, mapping);
    if (isStacked(made.kind) && made.isSettled && !made.release)
      giveUp(after, after.state.stack(), REASONS.unknownOrder(call.site), "follow");
  }
}

function applyCells(after: Invocation, translation: Translation, summary: Summary, outcome: State): void {
  const { frame, state } = after;
  const entry = summary.entry.state;
  // A C function may set dozens of members that no mapping depends on, and of which the caller knows nothing.
  const isNoise = (target: CellTerm, { place, value }: Cell): boolean =>
    frame.semantics.hasPointers &&
    place.index.kind === "text" &&
    !contains(value, CONTAINS.mapping | CONTAINS.object | CONTAINS.closure) &&
    outcome.cells.length > LIMITS.cellsOfCallee &&
    !guardsOf(summary).has(place.index.name) &&
    !frame.guards.has(place.index.name) &&
    !summary.entry.watched.includes(place.index.name) &&
    !outcome.mappings.some(({ page }) => page === value) &&
    !outcome.cells.some((other) => other.place.base === value) &&
    !state.isWritten(target) &&
    !state.isZeroed(target.base) &&
    !factAbout(state.facts, target);
  for (const { place } of entry.cells) {
    if (outcome.isWritten(place) || isTemplate(place)) continue;
    write(after, translation.place(place), outcome.isZeroed(place.base) ? ZERO : unknown());
  }
  for (const { place, value } of outcome.cells) {
    if (place.index === OTHERS) fill(state, translation.term(place.base), translation.term(value));
  }
  for (const written of outcome.cells) {
    const { place, value } = written;
    const target = translation.place(place);
    const isUnchanged = entry.valueAt(place) === value && state.isWritten(target);
    if (!isUnchanged && place.index !== OTHERS && !isNoise(target, written))
      write(after, target, translation.term(value));
  }
}
