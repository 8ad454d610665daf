/** What a call gives, beyond what its callee returned. */
import type { IrFunction } from "../../ir/ir.js";
import type { Invocation, Outcome } from "../state/context.js";
import type { Question } from "../state/frame.js";
import { mappingsReachedBy } from "../state/reach.js";
import type { State } from "../state/state.js";
import { operation, unknown } from "../symbolic/make.js";
import { assumeTruth } from "../symbolic/path-condition.js";
import { type Term, operandsIf, traitsOf } from "../symbolic/term.js";
import { type Repeats, answerTo } from "../transfer/unknown-call.js";
import type { Summary } from "./summary.js";

export function resultsOf(
  invocation: Invocation,
  summary: Summary,
  returned: readonly Outcome[],
  question: Question,
  repeats: Repeats,
): Outcome[] {
  const isForeign = !invocation.call.awaitSite && summary.leavesScheduler;
  const outcomes = returned.map(({ state, result }) => ({
    state,
    result: result && settle(summary.entry.fn, state, result, isForeign),
  }));
  return summary.runsUnknownCode && changesNothing(summary)
    ? tieToAnswer(invocation, outcomes, question, repeats)
    : outcomes;
}

/** An async function gives a promise of what it returned. */
function settle(fn: IrFunction, state: State, result: Term, isForeign: boolean): Term {
  if (fn.kind !== "async" || operandsIf(result, "promise") || traitsOf(result).isForeignPromise)
    return result;
  const isPlain = mappingsReachedBy(state, [result]).length === 0;
  return isForeign && isPlain ? unknown({ isForeignPromise: true }) : operation("promise", [result]);
}

function changesNothing({ entry, outcomes }: Summary): boolean {
  const isUnchanged = ({ cells, mappings }: State): boolean =>
    cells.every(({ place, value }) => entry.state.valueAt(place) === value) &&
    mappings.length === entry.state.mappings.length &&
    mappings.every((m) => !m.release);
  return outcomes.every(isUnchanged);
}

/** A predicate gives the same answer twice, even where its body rests on code that is not seen. */
function tieToAnswer(
  invocation: Invocation,
  outcomes: Outcome[],
  question: Question,
  repeats: Repeats,
): Outcome[] {
  return outcomes.flatMap(({ state, result }) => {
    const answer = result && answerTo({ ...invocation, state }, question, repeats);
    if (!answer) return { state, result };
    return [true, false].flatMap((truth) => {
      const answered = assumeTruth(state.facts, answer, truth);
      const facts = answered && assumeTruth(answered, result, truth);
      if (!facts) return [];
      const branch = state.clone();
      branch.learn(facts);
      return { state: branch, result };
    });
  });
}
