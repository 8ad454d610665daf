/**
 * A callee's outcomes often include some that its authors know cannot happen, for reasons out of sight. All are
 * followed, but those are in doubt: a fault on one is a finding only in a caller that proves it can happen.
 */
import type { MappingKind } from "../../api/effects.js";
import { isAtomic } from "../checkers/sleep.js";
import { REASONS } from "../reasons.js";
import type { Reason } from "../report.js";
import type { Invocation, Outcome } from "../state/context.js";
import type { Mapping } from "../state/mapping.js";
import { RESULT } from "../state/state.js";
import { linearOf } from "../symbolic/linear.js";
import { ZERO } from "../symbolic/make.js";
import { mayBeAddress } from "../symbolic/operators.js";
import { type PathCondition, NO_FACTS, assume, rangeOf, refutes } from "../symbolic/path-condition.js";
import {
  type Range,
  ANY,
  AT_MOST_ZERO,
  NOT_ZERO,
  ONLY_ZERO,
  POSITIVE,
  intersect,
  isWithin,
} from "../symbolic/range.js";
import { type Term, operandsIf, someSubterm } from "../symbolic/term.js";
import type { AppliedOutcome } from "./apply.js";
import type { Summary } from "./summary.js";

/** From the kind with the most rules to that with the fewest. */
const KINDS: readonly MappingKind[] = ["atomic", "local", "kmap", "vmap"];

/** What merged paths have left in a variable is as little known as memory is. */
export function restsOnMemory(term: Term): boolean {
  return someSubterm(
    term,
    (part) =>
      part.kind === "cell" ||
      (part.kind === "symbol" && part.name === "merged") ||
      operandsIf(part, "pure") !== undefined,
  );
}

function resultOf({ state, result }: Outcome): Range | undefined {
  return result && rangeOf(result, state.facts);
}

/** Whether the caller could take one for the other. */
function lookAlike({ call }: Invocation, left: Outcome, right: Outcome): boolean {
  const [a, b] = [resultOf(left), resultOf(right)];
  return a && b ? call.result === undefined || intersect(a, b) !== undefined : a === b;
}

function madeBy({ call, state: before }: Invocation, { state }: Outcome): Mapping[] {
  return state.live().filter(({ origin, base }) => origin[0].call === call && !before.mappingAt(base));
}

function castDoubt({ state }: Outcome, reason: Reason, precondition: PathCondition): void {
  state.doubt ??= { reason, precondition };
}

/** A C caller that never looks at the result counts on the map to succeed. */
export function doubtUntestedFailure(
  { frame, call }: Invocation,
  outcomes: readonly (Outcome & Partial<AppliedOutcome>)[],
): void {
  if (outcomes.length < 2 || !frame.semantics.hasPointers || call.result === undefined) return;
  const givesAddress = ({ state, result }: Outcome): boolean => !!result && !!state.mappingAt(result);
  if (!outcomes.some(givesAddress) || frame.graph.isHeeded(call.result)) return;
  for (const outcome of outcomes) {
    if (isWithin(resultOf(outcome) ?? ANY, AT_MOST_ZERO)) {
      castDoubt(outcome, REASONS.untestedFailure(call.site), outcome.precondition ?? NO_FACTS);
    }
  }
}

/** The results that an outcome of a C helper is meant to have, and the others. Undefined if 0 signals nothing. */
function meaningOfZero(
  summary: Summary,
): ((live: number) => readonly [meant: Range, other: Range] | undefined) | undefined {
  const possible = summary.outcomes.map((state) => ({
    live: state.live().length,
    result: state.variable(RESULT),
  }));
  const most = Math.max(...possible.map(({ live }) => live));
  const status = possible.find(({ live }) => live === most)?.result;
  const zeroes = possible.filter(
    ({ result }) => result === ZERO || (result === status && status?.kind === "named"),
  );
  const isPointer = possible.some(({ result }) => result && mayBeAddress(result));
  const isLength = !!status && !!operandsIf(status, "min");
  // A status that is passed on, and has only been found not to be negative, is 0.
  const rangesWhere = (test: (live: number) => boolean): Range[] =>
    summary.outcomes.flatMap((state) =>
      test(state.live().length) ? rangeOf(state.variable(RESULT) ?? ZERO, state.facts) : [],
    );
  const failures = rangesWhere((live) => live < most);
  const isPassedOn =
    status?.kind === "symbol" &&
    rangesWhere((live) => live === most).every(({ min, max }) => min === 0 && max === Infinity);
  if (isPassedOn && failures.length > 0 && failures.every(({ max }) => max < 0))
    return (live) => (live === most ? [ONLY_ZERO, POSITIVE] : undefined);
  if (isPointer || (zeroes.length === 0 && !isLength) || possible.every(({ live }) => live === most))
    return undefined;
  if (zeroes.every(({ live }) => live < most)) {
    return (live) => (live === most ? [POSITIVE, AT_MOST_ZERO] : [AT_MOST_ZERO, POSITIVE]);
  }
  if (zeroes.some(({ live }) => live < most)) return undefined;
  // Of named status codes, that of success is 0.
  return (live) =>
    live < most ? [NOT_ZERO, ONLY_ZERO] : status?.kind === "named" ? [ONLY_ZERO, NOT_ZERO] : undefined;
}

/** Where 0 says that a C helper has left a mapping live, or that it has not, any other result that is 0 is in doubt. */
function doubtUnclearResults(
  { call, state: before }: Invocation,
  summary: Summary,
  outcomes: readonly AppliedOutcome[],
): readonly AppliedOutcome[] {
  const meaning = meaningOfZero(summary);
  if (!meaning) return outcomes;
  const unseen = before.live().length - summary.entry.state.live().length;
  return outcomes.flatMap((outcome) => {
    const { state, result } = outcome;
    const ranges = result && result.kind !== "number" ? meaning(state.live().length - unseen) : undefined;
    const [meant, other] = ranges?.map((range) => assume(state.facts, result ?? ZERO, range)) ?? [];
    if (!result || !ranges || !meant || !other) return outcome;
    const unmeant = { ...outcome, state: state.clone() };
    state.learn(meant);
    unmeant.state.learn(other);
    castDoubt(unmeant, REASONS.unclearResult(call.site), [{ term: result, range: ranges[1] }]);
    return [outcome, unmeant];
  });
}

/** The facts by which the caller's own values choose `outcome` over each of `rivals`, if they do. */
function choiceOf(
  outcome: AppliedOutcome,
  rivals: readonly AppliedOutcome[],
  counts: (term: Term) => boolean,
): PathCondition | undefined {
  const deciding = rivals.map((rival) =>
    outcome.precondition.filter((fact) => counts(fact.term) && refutes(rival.state.facts, fact)),
  );
  return rivals.length > 0 && deciding.every((facts) => facts.length > 0)
    ? [...new Set(deciding.flat())]
    : undefined;
}

/** Of the ways in which a helper maps, by a mode that is not known here, the stricter ones are in doubt. */
function doubtStricterModes(invocation: Invocation, outcomes: readonly AppliedOutcome[]): void {
  const made = new Map(outcomes.map((outcome) => [outcome, madeBy(invocation, outcome)]));
  const kindOf = (outcome: AppliedOutcome): MappingKind | undefined =>
    KINDS.find((kind) => made.get(outcome)?.some((mapping) => mapping.kind === kind));
  // Where it must not sleep, it cannot mean to call `kmap`.
  const leniencyOf = (kind: MappingKind): number =>
    kind === "kmap" && isAtomic(invocation.frame, invocation.state) ? -1 : KINDS.indexOf(kind);
  for (const [outcome, mappings] of made) {
    const kind = kindOf(outcome);
    const rivals = outcomes.filter(
      (other) => kindOf(other) !== kind && lookAlike(invocation, outcome, other),
    );
    if (!kind || rivals.length === 0) continue;
    const lenient = rivals.filter((other) => leniencyOf(kindOf(other) ?? kind) > leniencyOf(kind));
    const mode = choiceOf(outcome, lenient, () => true);
    if (lenient.length > 0) castDoubt(outcome, REASONS.unknownMode(invocation.call.site), mode ?? NO_FACTS);
    const alternatives = [...new Set(rivals.map((other) => kindOf(other) ?? "nothing"))];
    for (const mapping of mappings) outcome.state.update(mapping, { alternatives });
  }
}

/** Of the offsets into its page that a C helper may give, for reasons of its own, all but the lowest are in doubt. */
function doubtHigherOffsets({ call }: Invocation, outcomes: readonly AppliedOutcome[]): void {
  const offsetOf = ({ state, result }: Outcome): number =>
    result && state.mappingAt(result) ? linearOf(result).constant : Infinity;
  for (const outcome of outcomes) {
    const lower = outcomes.filter(
      (other) =>
        Number.isFinite(offsetOf(outcome)) && offsetOf(other) < offsetOf(outcome) && !other.state.doubt,
    );
    if (lower.length > 0 && !choiceOf(outcome, lower, (term) => !restsOnMemory(term)))
      castDoubt(outcome, REASONS.unknownOffset(call.site), NO_FACTS);
  }
}

/** It is in doubt that a helper fails to unmap, if unknown memory decides that, or what made another helper map. */
function doubtSkippedUnmaps(invocation: Invocation, outcomes: readonly AppliedOutcome[]): void {
  for (const mapping of invocation.state.live()) {
    const keeps = ({ state }: Outcome): boolean => state.live().some(({ base }) => base === mapping.base);
    const releasing = outcomes.filter(({ state }) => state.mappingAt(mapping.base)?.release);
    for (const outcome of releasing.length > 0 ? outcomes.filter(keeps) : []) {
      const rivals = releasing.filter((other) => lookAlike(invocation, outcome, other));
      const guard = choiceOf(outcome, rivals, restsOnMemory);
      // A C helper may well check what it is given, in tables that the map call has filled.
      const isChecked = invocation.frame.semantics.hasPointers && !choiceOf(outcome, rivals, () => true);
      if (guard ?? (rivals.length > 0 && (isChecked || mapping.alternatives))) {
        castDoubt(outcome, REASONS.mayNotUnmap(invocation.call.site), guard ?? NO_FACTS);
      }
    }
  }
}

/**
 * In C, a cursor's step both unmaps and maps, by state that it keeps to itself. Where its result does not tell whether a
 * page is mapped afterwards, its callers know that in ways which are not followed.
 */
function doubtCursor(
  invocation: Invocation,
  { mapCalls, observations, entry }: Summary,
  outcomes: readonly Outcome[],
): void {
  const mayUnmap =
    entry.state.live().some(({ owner }) => owner === "caller") ||
    observations.some(({ event }) => event.kind === "callers-unmap" && !event.effect.freesMemory);
  if (mapCalls.size === 0 || !mayUnmap) return;
  const uncertainty = REASONS.unknownCursor(invocation.call.site);
  const keptIn = ({ state }: Outcome): Mapping[] => state.live().filter(({ makers }) => makers);
  for (const outcome of outcomes) {
    const rivals = outcomes.filter(
      (other) =>
        !other.state.doubt &&
        keptIn(other).length < keptIn(outcome).length &&
        lookAlike(invocation, outcome, other),
    );
    const isEverywhere = (mapping: Mapping): boolean =>
      rivals.every(({ state }) => state.live().some(({ base }) => base === mapping.base));
    for (const mapping of keptIn(outcome)) {
      const isReturned = !!outcome.result && outcome.state.mappingAt(outcome.result) === mapping;
      if (!isEverywhere(mapping) && !isReturned) outcome.state.update(mapping, { uncertainty });
    }
    // Nor is it known when the callers look at an address that the step has used and left behind.
    for (const mapping of outcome.state.mappings) {
      if (mapping.release && !invocation.state.mappingAt(mapping.base))
        outcome.state.update(mapping, { uncertainty });
    }
  }
}

export function weighOutcomes(
  invocation: Invocation,
  summary: Summary,
  all: readonly AppliedOutcome[],
): readonly Outcome[] {
  if (summary.outcomes.every((state) => state.mappings.every(({ owner }) => owner === "frame"))) return all;
  doubtUntestedFailure(invocation, all);
  const outcomes = invocation.frame.semantics.hasPointers
    ? doubtUnclearResults(invocation, summary, all)
    : all;
  if (outcomes.length < 2) return outcomes;
  if (outcomes.some((outcome) => madeBy(invocation, outcome).length > 0))
    doubtStricterModes(invocation, outcomes);
  else if (summary.mapCalls.size === 0) doubtSkippedUnmaps(invocation, outcomes);
  if (invocation.frame.semantics.hasPointers) {
    doubtCursor(invocation, summary, outcomes);
    if (summary.mapCalls.size > 0) doubtHigherOffsets(invocation, outcomes);
  }
  return outcomes;
}
