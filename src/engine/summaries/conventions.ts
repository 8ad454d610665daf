/**
 * A helper's outcomes often include some that its authors know cannot happen, for reasons out of sight.
 * These conventions drop them, and mark as optional a mapping that the helper might not have made.
 */
import type { MappingKind } from "../../api/effects.js";
import type { Invocation, Outcome } from "../effects/deed.js";
import { isInMember } from "../paths/reach.js";
import { type Mapping, RESULT } from "../paths/state.js";
import { assume, rangeOf } from "../values/facts.js";
import { ZERO } from "../values/make.js";
import { mayBeAddress } from "../values/operators.js";
import {
  type Range,
  ANY,
  AT_MOST_ZERO,
  NOT_ZERO,
  POSITIVE,
  exactly,
  intersect,
  isWithin,
} from "../values/range.js";
import { operandsIf } from "../values/term.js";
import type { Summary } from "./summary.js";

/** From the kind with the most rules to that with the fewest. */
const KINDS: readonly MappingKind[] = ["atomic", "local", "kmap", "vmap"];

function resultOf({ state, result }: Outcome): Range {
  return result ? rangeOf(result, state.facts) : ANY;
}

function madeBy({ call, state: before }: Invocation, { state }: Outcome): Mapping[] {
  return state.live().filter(({ origin, base }) => origin[0].call === call && !before.mappingAt(base));
}

/** A C caller that never looks at the result counts on the map to succeed. */
export function assumeSuccess(invocation: Invocation, outcomes: Outcome[]): Outcome[] {
  const { frame, call } = invocation;
  if (outcomes.length < 2 || !frame.semantics.hasPointers || call.result === undefined) return outcomes;
  const givesAddress = ({ state, result }: Outcome): boolean => !!result && !!state.mappingAt(result);
  if (!outcomes.some(givesAddress) || frame.graph.isHeeded(call.result)) return outcomes;
  return outcomes.filter((outcome) => !isWithin(resultOf(outcome), AT_MOST_ZERO));
}

function narrow(outcome: Outcome, range: Range): Outcome | [] {
  const { state, result } = outcome;
  const facts = result && (result.kind === "number" ? state.facts : assume(state.facts, result, range));
  if (facts) state.learn(facts);
  return facts ? outcome : [];
}

/** Where 0 says that a C helper has left a mapping live, or that it has not, no other result is 0. */
function separateResults(summary: Summary, outcomes: Outcome[]): Outcome[] {
  const count = ({ state }: Outcome): number => state.live().length;
  const possible = summary.outcomes.map((state) => ({ state, result: state.variable(RESULT) }));
  const most = Math.max(...possible.map(count));
  const status = possible.find((outcome) => count(outcome) === most)?.result;
  // Of named status codes, that of success is 0.
  const zero = status?.kind === "named" ? status : ZERO;
  const zeroes = possible.filter(({ result }) => result === zero).map(count);
  const isPointer = possible.some(({ result }) => result && mayBeAddress(result));
  const isLength = !!status && !!operandsIf(status, "min");
  if (isPointer || (zeroes.length === 0 && !isLength) || possible.every((outcome) => count(outcome) === most))
    return outcomes;
  if (zeroes.every((live) => live < most)) {
    return outcomes.flatMap((outcome) => narrow(outcome, count(outcome) === most ? POSITIVE : AT_MOST_ZERO));
  }
  if (zeroes.some((live) => live < most)) return outcomes;
  return outcomes.flatMap((outcome) => {
    if (count(outcome) < most) return narrow(outcome, NOT_ZERO);
    return outcome.result === zero ? narrow(outcome, exactly(0)) : outcome;
  });
}

/**
 * An iterator that maps in one of several ways, by a mode that was set elsewhere, is taken to use the
 * most lenient. A mapping that the helper might not have made, for all that its result says, is marked.
 */
function chooseMode(invocation: Invocation, outcomes: Outcome[]): Outcome[] {
  const made = new Map(outcomes.map((outcome) => [outcome, madeBy(invocation, outcome)]));
  const leniency = (outcome: Outcome): number =>
    Math.min(...(made.get(outcome) ?? []).map(({ kind }) => KINDS.indexOf(kind)));
  return outcomes.filter((outcome) => {
    const { state } = outcome;
    const mappings = made.get(outcome) ?? [];
    const rivals = outcomes.filter(
      (other) => leniency(other) !== leniency(outcome) && intersect(resultOf(other), resultOf(outcome)),
    );
    const isKept = mappings.some((mapping) => isInMember(state, mapping));
    if (isKept && rivals.some((other) => leniency(other) > leniency(outcome) && leniency(other) < Infinity)) {
      return false;
    }
    if (rivals.length > 0) for (const mapping of mappings) state.update(mapping, { isOptional: true });
    return true;
  });
}

/** A helper that gives no result, and can unmap what another one has chosen to map, does so. */
function preferRelease({ frame, state: before }: Invocation, outcomes: Outcome[]): Outcome[] {
  if (outcomes.some(({ result }) => result?.kind !== "null")) return outcomes;
  return before.live().reduce((left, mapping) => {
    const isKept = frame.semantics.hasPointers && mapping.origin.length > 1 && isInMember(before, mapping);
    const releasing = left.filter(({ state }) => state.mappingAt(mapping.base)?.release);
    return (mapping.isOptional || isKept) && releasing.length > 0 ? releasing : left;
  }, outcomes);
}

export function applyConventions(invocation: Invocation, summary: Summary, all: Outcome[]): Outcome[] {
  if (all.every(({ state }) => state.mappings.length === 0)) return all;
  const outcomes = invocation.frame.semantics.hasPointers
    ? separateResults(summary, assumeSuccess(invocation, all))
    : all;
  const maps = outcomes.some((outcome) => madeBy(invocation, outcome).length > 0);
  return maps ? chooseMode(invocation, outcomes) : preferRelease(invocation, outcomes);
}
