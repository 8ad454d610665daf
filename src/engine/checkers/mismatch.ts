/** An unmap of something that is not plainly one of the state's mappings. */
import { type UnmapEffect, isStacked } from "../../api/effects.js";
import { REASONS } from "../reasons.js";
import type { TransferContext } from "../state/context.js";
import type { Observation } from "../state/events.js";
import { giveUp, implicate, reportFault } from "../state/give-up.js";
import { type Mapping, areSiblings, isOwn } from "../state/mapping.js";
import { sharedCells } from "../state/reach.js";
import { indexFor, isSegment, mayContain } from "../state/segments.js";
import type { State } from "../state/state.js";
import { baseOf } from "../symbolic/linear.js";
import { ZERO, areSameTerms } from "../symbolic/make.js";
import { equals, possibleBases } from "../symbolic/operators.js";
import { decide, factAbout } from "../symbolic/path-condition.js";
import {
  type Term,
  anchorOf,
  hasRole,
  isFromCaller,
  mentions,
  operandsIf,
  traitsOf,
} from "../symbolic/term.js";
import { checkUsable } from "./use.js";

export function checkUnidentified(context: TransferContext, effect: UnmapEffect, argument: Term): void {
  const { frame, state, trace } = context;
  const { site } = trace[0];
  const isLocal = isStacked(effect.mapping);
  // Its mapping was given up on, so its place in the stack is not known.
  if (baseOf(argument))
    return giveUp(context, isLocal ? state.stack() : [], REASONS.unknownOrder(site), "follow");
  if (effect.mapping === "vmap" && decide(argument, state.facts) === false) return;
  const candidates = (isLocal ? state.stack() : state.live(effect.mapping)).filter(
    ({ owner }) => owner !== "frame",
  );

  const stale = effect.mapping === "kmap" ? unmappedBefore(state, argument) : undefined;
  if (stale) return void checkUsable(context, stale, "unmap");
  const emptied = effect.mapping === "kmap" ? emptiedArraysOf(state, argument) : [];
  giveUp(context, emptied, REASONS.ambiguousElement(site), "follow");
  if (effect.mapping !== "vmap" && isNeverMapped(state, effect, argument)) {
    if (state.isSpeculative) return;
    reportFault(context, { kind: "mismatch", how: "never-mapped" });
    const meant = candidates.findLast(({ isSettled }) => !isSettled);
    return implicate(context, meant ? [meant] : [], "settle");
  }
  const mayBe = candidates.findLast((mapping) => mayName(state, effect, argument, mapping));
  if (mayBe) {
    // Which of a loop's pages it was is not known, so none of them can be held against the code.
    const others = candidates.filter(
      (other) => other !== mayBe && other.kind === "kmap" && areSiblings(other, mayBe),
    );
    return giveUp(context, [mayBe, ...others], REASONS.ambiguousUnmap(site));
  }
  if (!state.isSpeculative && (isCallersValue(argument) || !effect.freesMemory)) {
    frame.observe(state, trace, { kind: "callers-unmap", effect, argument });
  }
  // Whether a member that may be empty is set at this point is for each caller to show.
  const isOptional =
    argument.kind === "cell" && (state.doubt !== undefined || !!factAbout(state.facts, argument));
  if (effect.freesMemory || (trace.length > 1 && (isOptional || effect.mapping === "vmap"))) return;
  const suspect = { trace, history: state.history };
  for (const mapping of candidates.filter(isOwn)) {
    const overtakenBy = mapping.overtakenBy ?? (isLocal && !isOptional ? suspect : undefined);
    state.update(mapping, { missedBy: mapping.missedBy ?? suspect, overtakenBy });
  }
}

/** A value read from a member was chosen by this function; a parameter was chosen by its caller. */
export function wasReadFromMember({ frame, state }: TransferContext, argument: Term): boolean {
  const isParameter = frame.fn.parameters.some(
    (id) => (frame.entry.state.variable(id) ?? frame.entry.plainValues.get(id)) === argument,
  );
  const isMember =
    (argument.kind === "cell" && argument.index.kind === "text") ||
    state.cells.some(({ place, value }) => place.index.kind === "text" && value === argument);
  return !isParameter && isMember;
}

/** A `kunmap` that serves the function's own `kmap` of a page on one path is not meant for the caller's on another. */
export function blameUnmatched(observations: readonly Observation[]): Observation[] {
  return observations.map((observation) => {
    const { event, trace } = observation;
    if (event.kind !== "callers-unmap" || event.effect.mapping !== "kmap" || trace.length > 1)
      return observation;
    if (!isFromCaller(event.argument)) return observation;
    // Which elements of an array a loop has mapped is not known on the path where it has mapped none.
    if (event.argument.kind === "cell" && event.argument.index.kind !== "text") return observation;
    const servesOwn = ({ event: other, trace: [{ site }] }: Observation): boolean => {
      const mapping = other.kind === "deprecated-unmap" && site === trace[0].site ? other.mapping : undefined;
      return !!mapping && isOwn(mapping) && mapping.page === event.argument;
    };
    const wasLost = ({ event: other }: Observation): boolean =>
      other.kind === "gave-up" && other.reason.kind !== "suspected" && other.mapping.page === event.argument;
    return observations.some(servesOwn) && !observations.some(wasLost)
      ? { ...observation, event: { kind: "mismatch", how: "never-mapped" } }
      : observation;
  });
}

function unmappedBefore(state: State, page: Term): Mapping | undefined {
  const known = [...state.retired, ...state.mappings].filter((m) => m.kind === "kmap" && m.page === page);
  return known.every((mapping) => mapping.release) ? known.at(-1) : undefined;
}

/** The segments of unmapped pages that `page` may be one of. */
function emptiedArraysOf(state: State, page: Term): Mapping[] {
  return [...state.retired, ...state.mappings].filter(isSegment).filter((mapping) => {
    const index = mapping.release && indexFor(mapping.page, mapping.base, page);
    return !!index && mayContain(state, { mapping, index });
  });
}

function isCallersValue(term: Term): boolean {
  const { kind } = anchorOf(term);
  return (kind === "symbol" || kind === "global") && isFromCaller(term);
}

function isNeverMapped(state: State, effect: UnmapEffect, argument: Term): boolean {
  if (effect.mapping === "kmap") {
    return (
      traitsOf(argument).allocated === "page" && state.live("kmap").length + state.untracked.length === 0
    );
  }
  if (argument.kind === "null" || argument.kind === "object" || argument === ZERO) return true;
  // Code that has asked what kind of page it is counts on the unmap of a lowmem address doing nothing.
  const page = operandsIf(anchorOf(argument), "direct-address")?.[0];
  if (page) return !state.facts.some(({ term }) => term !== page && mentions(term, page));
  return traitsOf(argument).allocated !== undefined;
}

/** Whether `argument` could be the address or page of `mapping` by a way that was not followed. */
function mayName(state: State, effect: UnmapEffect, argument: Term, mapping: Mapping): boolean {
  if (effect.mapping === "kmap") {
    // The caller knows its own pages better.
    if (!isOwn(mapping) && isCallersValue(argument)) return false;
    return !areDifferentPages(state, argument, mapping.page);
  }
  const bases = possibleBases(argument);
  if (bases.length > 0) return bases.some((base) => base === mapping.base);
  const holders = sharedCells(state).filter(({ value }) => state.mappingAt(value) === mapping);
  if (
    argument.kind === "cell" &&
    holders.some(({ place }) => place.base !== argument.base && place.index === argument.index)
  ) {
    return true;
  }
  if (isCallersValue(argument)) return false;
  // One of many areas is unmapped, where there are few local mappings to choose from.
  if (effect.mapping !== "vmap") return true;
  const isFromCall = traitsOf(argument).source !== undefined || traitsOf(argument).allocated !== undefined;
  return isFromCall
    ? holders.length > 0 && !traitsOf(argument).allocated && !effect.freesMemory
    : hasRole(argument, "unknown") && !effect.freesMemory;
}

/** Only pages that were come by in the same way can be told apart. */
function areDifferentPages(state: State, left: Term, right: Term): boolean {
  if (left === right) return false;
  if (left.kind === "cell" && right.kind === "cell") {
    if (left.base !== right.base) return areDifferentPages(state, left.base, right.base);
    const isKnownOther = decide(equals(left.index, right.index), state.facts) === false;
    return (
      isKnownOther || (left.index.kind === right.index.kind && isFromCaller(left) && isFromCaller(right))
    );
  }
  if (left.kind !== "symbol" || right.kind !== "symbol") return false;
  // A fresh page is none that was known before it, but a later lookup may find it again.
  const [older, newer] =
    left.name === "input" || (right.name !== "input" && left.id < right.id) ? [left, right] : [right, left];
  if (older.traits.allocated || newer.traits.allocated)
    return !!newer.traits.allocated && older.name !== "merged";
  if (left.name === "input" && right.name === "input") return true;
  const [a, b] = [left.traits.source, right.traits.source];
  // A function that is given a page, and gives one, gives another.
  if (a?.operands.some((operand) => mentions(operand, right))) return true;
  return !!a && !!b && (a.name !== b.name || !areSameTerms(a.operands, b.operands));
}
