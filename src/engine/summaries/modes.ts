/**
 * Some helpers map in one of several ways, by a mode that was set out of sight: an iterator's flags, the
 * kind of memory behind a buffer. The mode is taken to suit what the caller goes on to do.
 */
import type { Invocation, Outcome } from "../effects/deed.js";
import type { Mapping } from "../paths/state.js";
import { rangeOf } from "../values/facts.js";
import { intersect } from "../values/range.js";

function looksAlike(left: Outcome, right: Outcome): boolean {
  if (!left.result || !right.result) return false;
  return !!intersect(rangeOf(left.result, left.state.facts), rangeOf(right.result, right.state.facts));
}

function markAlternatives(outcomes: readonly Outcome[], made: readonly Mapping[][]): void {
  outcomes.forEach((outcome, at) => {
    for (const mapping of made[at] ?? []) {
      const others = outcomes.flatMap((other, position) => {
        const kinds = made[position]?.map(({ kind }) => kind) ?? [];
        return !kinds.includes(mapping.kind) && looksAlike(outcome, other) ? [kinds] : [];
      });
      if (others.length === 0 || mapping.alternative === "other-kind") continue;
      outcome.state.update(mapping, {
        alternative: others.some((kinds) => kinds.length > 0) ? "other-kind" : "none",
      });
    }
  });
}

/** A helper that gives no result, and can unmap what another one has chosen to map, does so. */
function preferRelease(before: readonly Mapping[], outcomes: Outcome[]): Outcome[] {
  if (outcomes.some(({ result }) => result?.kind !== "null")) return outcomes;
  return before.reduce((left, mapping) => {
    const releasing = left.filter(({ state }) => state.mappingAt(mapping.base)?.release);
    return mapping.alternative && releasing.length > 0 ? releasing : left;
  }, outcomes);
}

export function settleModes({ call, state: before }: Invocation, outcomes: Outcome[]): Outcome[] {
  if (outcomes.length < 2) return outcomes;
  const isNew = (mapping: Mapping): boolean =>
    mapping.origin[0].call === call && !before.mappingAt(mapping.base);
  const made = outcomes.map(({ state }) => state.live().filter(isNew));
  if (made.every((mappings) => mappings.length === 0)) return preferRelease(before.live(), outcomes);
  markAlternatives(outcomes, made);
  return outcomes;
}
