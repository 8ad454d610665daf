/** An unmap of something that is not plainly one of the state's mappings. When in doubt, stay quiet. */
import { type UnmapEffect, isStacked } from "../../api/effects.js";
import { type Observation, haveSameEnds } from "../paths/frame.js";
import { sharedCells } from "../paths/reach.js";
import type { Mapping, State } from "../paths/state.js";
import { decide, factAbout } from "../values/facts.js";
import { baseOf } from "../values/linear.js";
import { ZERO, areSameTerms } from "../values/make.js";
import { equals, possibleBases } from "../values/operators.js";
import { type Term, anchorOf, isFromCaller, mentions, operandsIf, traitsOf } from "../values/term.js";
import { checkUsable } from "./access.js";
import type { Deed } from "./deed.js";

export function unmapUnidentified(deed: Deed, effect: UnmapEffect, argument: Term): void {
  const { frame, state, trail } = deed;
  // Its mapping was given up on.
  if (baseOf(argument)) return;
  const candidates = isStacked(effect.mapping) ? state.stack() : state.live(effect.mapping);
  const own = candidates.filter((mapping) => !mapping.isInherited);

  const stale = effect.mapping === "kmap" ? unmappedBefore(state, argument) : undefined;
  if (stale) return void checkUsable(deed, stale, "unmap");
  if (effect.mapping !== "vmap" && isNeverMapped(state, effect, argument)) {
    if (state.isSpeculative) return;
    frame.observe(state, trail, { kind: "mismatch", how: "never-mapped" });
    const meant = candidates.at(-1);
    if (meant) state.update(meant, { isExcused: true });
    return;
  }
  const mayBe = candidates.findLast((mapping) => mayName(state, effect, argument, mapping));
  if (mayBe) {
    // Which of a loop's pages it was is not known, so none of them can be held against the code.
    const isSibling = (other: Mapping): boolean =>
      other.kind === "kmap" && !other.isInherited && haveSameEnds(other.origin, mayBe.origin);
    return frame.abandon(state, trail, [mayBe, ...candidates.filter(isSibling)]);
  }
  if (isCallersValue(argument) && !state.isSpeculative)
    frame.observe(state, trail, { kind: "callers-unmap", effect, argument });
  // Whether a field that may be empty is set at this point is for each caller to show.
  const isOptional = argument.kind === "cell" && !!factAbout(state.facts, argument);
  const suspect = { trail, history: state.history };
  for (const mapping of own) {
    const overtakenBy = mapping.overtakenBy ?? (isStacked(mapping.kind) && !isOptional ? suspect : undefined);
    state.update(mapping, { missedBy: mapping.missedBy ?? suspect, overtakenBy });
    if (mapping.kind === "kmap") frame.obstruct(state, trail, "order", [mapping]);
  }
}

/** A `kunmap` that serves the function's own `kmap` of a page on one path is not meant for the caller's on another. */
export function blameUnmatched(observations: readonly Observation[]): Observation[] {
  return observations.map((observation) => {
    const { event, trail } = observation;
    if (event.kind !== "callers-unmap" || event.effect.mapping !== "kmap") return observation;
    const servesOwn = ({ event: other, trail: [{ site }] }: Observation): boolean => {
      const mapping = other.kind === "deprecated-unmap" && site === trail[0].site ? other.mapping : undefined;
      return !!mapping && !mapping.isInherited && mapping.page === event.argument;
    };
    return observations.some(servesOwn)
      ? { ...observation, event: { kind: "mismatch", how: "never-mapped" } }
      : observation;
  });
}

function unmappedBefore(state: State, page: Term): Mapping | undefined {
  const known = [...state.retired, ...state.mappings].filter((m) => m.kind === "kmap" && m.page === page);
  return known.every((mapping) => mapping.release) ? known.at(-1) : undefined;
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
    if (mapping.isInherited && isCallersValue(argument)) return false;
    return !areDifferentPages(state, argument, mapping.page);
  }
  const bases = possibleBases(argument);
  if (bases.length > 0) return bases.some((base) => base === mapping.base);
  if (!isCallersValue(argument)) return true;
  return sharedCells(state).some(
    ({ place, value }) =>
      argument.kind === "cell" &&
      place.base !== argument.base &&
      place.index === argument.index &&
      state.mappingAt(value) === mapping,
  );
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
  if (left.traits.allocated || right.traits.allocated)
    return left.name !== "merged" && right.name !== "merged";
  if (left.name === "input" && right.name === "input") return true;
  const [a, b] = [left.traits.source, right.traits.source];
  // A function that is given a page, and gives one, gives another.
  if (a?.operands.some((operand) => mentions(operand, right))) return true;
  return !!a && !!b && (a.name !== b.name || !areSameTerms(a.operands, b.operands));
}
