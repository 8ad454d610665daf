/** Applies a callee's summary at one call. */
import { textOf } from "../../ir/source.js";
import { maySpanPages } from "../effects/access.js";
import { fill } from "../effects/aggregates.js";
import type { Invocation, Outcome } from "../effects/deed.js";
import { track } from "../effects/map.js";
import { read, write } from "../effects/memory.js";
import { unmapUnidentified } from "../effects/unidentified.js";
import { type Event, type Observation, isFault, mappingIn } from "../paths/frame.js";
import { type History, RESULT, type State } from "../paths/state.js";
import { OTHERS, ZERO, cell, unknown } from "../values/make.js";
import type { Projection } from "./projection.js";
import type { Summary } from "./summary.js";
import { Translation } from "./translation.js";

const MAX_RELAYED_FAULTS = 24;

/** The callee's last branch, after the caller's. */
function continued(previous: History | undefined, inside: History | undefined): History | undefined {
  return inside ? { decision: inside.decision, previous, length: (previous?.length ?? 0) + 1 } : previous;
}

/** The callee does not know what its caller has found out about a folio. */
function isWithinLowFolio(state: State, event: Event): boolean {
  const isOffPage = event.kind === "overrun" || (event.kind === "mismatch" && event.how === "off-page");
  return isOffPage && !!event.mapping && maySpanPages(state, event.mapping);
}

/**
 * Passes on what the callee saw, where this call can make it happen. `adjust` may change an event or
 * drop it. Faults that need nothing from a caller are the callee's own, and are left to its report.
 */
export function relay(
  invocation: Invocation,
  projection: Projection,
  { entry, observations }: Summary,
  adjust: (event: Event) => Event | undefined = (event) => event,
): void {
  const { frame, state } = invocation;
  if (observations.length === 0) return;
  let allowance = entry.isPlain ? 0 : MAX_RELAYED_FAULTS;
  let translation: Translation | undefined;

  for (const observation of observations) {
    const { event: inside, isOwnMistake } = observation;
    const matters = isFault(inside)
      ? allowance > 0
      : inside.kind !== "late-use" && mappingIn(inside)?.isInherited;
    if (!matters) continue;
    translation ??= new Translation(invocation, projection, state.clone());
    // An obstacle to a conversion counts even on a path that this call cannot take.
    const facts = isFault(inside) ? translation.facts(state.facts, observation.facts) : state.facts;
    const event = facts && adjust(translation.event(inside));
    if (!event || isWithinLowFolio(state, event)) continue;
    if (isFault(event)) allowance--;

    // An unmap that the caller made before the call comes back as it was.
    const earlier = inside.kind === "order" ? translation.original(inside.later)?.overtakenBy : undefined;
    if (earlier && event.kind === "order") {
      frame.observe(
        state,
        earlier.trail,
        { ...event, mapping: earlier.released },
        { history: earlier.history },
      );
    } else {
      const history = continued(state.history, observation.history);
      frame.observe(state, translation.trail(observation.trail), event, { facts, history, isOwnMistake });
    }
  }
}

export function outcomesOf(invocation: Invocation, projection: Projection, summary: Summary): Outcome[] {
  return summary.outcomes.flatMap((outcome) => {
    const state = invocation.state.clone();
    const translation = new Translation(invocation, projection, state);
    const facts = translation.facts(state.facts, outcome.facts);
    if (!facts) return [];
    state.learn(facts);

    const { frame, trail, call, receiver, args } = invocation;
    const after = { frame, state, trail, call, receiver, args };
    for (const observation of summary.observations) repeatUnmap(after, translation, observation);
    if (!invocation.call.awaitSite) awaitLateUses(after, translation, summary);
    applyMappings(after, translation, summary.entry.state, outcome);
    applyCells(state, translation, summary.entry.state, outcome);
    nameOutputs(after);
    state.preemption = outcome.preemption.map((site, depth) => site ?? invocation.state.preemption[depth]);

    const result = outcome.variable(RESULT);
    const value = result && translation.term(result);
    const returned = value && state.mappingAt(value);
    // The caller's name for it is the one to use.
    if (returned && !invocation.state.mappingAt(returned.base)) state.update(returned, { name: undefined });
    return { state, result: value };
  });
}

/** Until the caller waits, an async callee has not got past its first `await`. */
function awaitLateUses({ state }: Invocation, translation: Translation, { observations }: Summary): void {
  for (const { event, trail } of observations) {
    const mapping = event.kind === "late-use" ? translation.original(event.mapping) : undefined;
    if (mapping && !mapping.release) state.update(mapping, { pendingUse: translation.trail(trail) });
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

/** The callee unmapped something that it knew only as ours. */
function repeatUnmap(
  after: Invocation,
  translation: Translation,
  { event, trail, facts }: Observation,
): void {
  if (event.kind !== "callers-unmap" || !translation.facts(after.state.facts, facts)) return;
  unmapUnidentified(
    { ...after, trail: translation.trail(trail) },
    event.effect,
    translation.term(event.argument),
  );
}

function applyMappings(after: Invocation, translation: Translation, entry: State, outcome: State): void {
  const { state } = after;
  for (const passed of entry.mappings) {
    const original = translation.original(passed);
    const now = outcome.mappingAt(passed.base);
    if (original && !now) state.remove(original);
    else if (original && now && now !== passed) {
      const { release, overtakenBy, isExcused } = translation.mapping(now);
      state.update(original, { release, overtakenBy, isExcused });
    }
  }
  for (const made of outcome.mappings) if (!made.isInherited) track(after, translation.mapping(made));
}

function applyCells(state: State, translation: Translation, entry: State, outcome: State): void {
  for (const { place } of entry.cells) {
    if (outcome.isWritten(place)) continue;
    write(state, translation.place(place), outcome.isZeroed(place.base) ? ZERO : unknown());
  }
  for (const { place, value } of outcome.cells) {
    if (place.index === OTHERS) fill(state, translation.term(place.base), translation.term(value));
  }
  for (const { place, value } of outcome.cells) {
    const target = translation.place(place);
    const isPassed = entry.valueAt(place) === value;
    const isKept = isPassed && (state.isWritten(target) || state.isZeroed(target.base));
    if (!isKept && place.index !== OTHERS) write(state, target, translation.term(value));
  }
}
