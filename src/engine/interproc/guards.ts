/** A guard is a member on which it depends what a function maps and unmaps, such as the flag beside an address. */
import { memo } from "../../util/maps.js";
import { type Fact, refutes } from "../symbolic/path-condition.js";
import type { State } from "../state/state.js";
import { type Term, someSubterm } from "../symbolic/term.js";
import type { Summary } from "./summary.js";

const known = new WeakMap<Summary, ReadonlySet<string>>();

function typestateOf({ mappings }: State): string {
  return mappings.map(({ kind, release }) => kind + Number(!release)).join();
}

function findGuards({ outcomes, observations, guards }: Summary): Set<string> {
  const found = new Set(guards);
  const note = (term: Term): boolean => {
    if (term.kind === "cell" && term.index.kind === "text") found.add(term.index.name);
    return false;
  };
  for (const outcome of outcomes) {
    const others = outcomes.filter((other) => typestateOf(other) !== typestateOf(outcome));
    const decides = (fact: Fact): boolean => others.some((other) => refutes(other.facts, fact));
    for (const { term } of outcome.facts.filter(decides)) someSubterm(term, note);
  }
  for (const { event, facts } of observations) {
    if (event.kind !== "callers-unmap" || event.effect.freesMemory) continue;
    for (const term of [event.argument, ...facts.map((fact) => fact.term)]) someSubterm(term, note);
  }
  return found;
}

export function guardsOf(summary: Summary): ReadonlySet<string> {
  return memo(known, summary, () => findGuards(summary));
}
