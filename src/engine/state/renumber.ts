/** Names mappings by their order, so that a loop which maps afresh in each round comes back to one property state. */
import { mappingBase } from "../symbolic/make.js";
import { rebuild } from "../symbolic/operators.js";
import { type Term, CONTAINS, contains } from "../symbolic/term.js";
import { namesakeOf } from "./mapping.js";
import type { State } from "./state.js";

function newNames(state: State): Map<Term, Term> {
  const names = new Map<Term, Term>();
  const { mappings } = state;
  mappings.forEach((mapping, position) => {
    const [{ base }, site] = [mapping, namesakeOf(mapping)];
    const ordinal = mappings.filter((other, at) => at < position && namesakeOf(other) === site).length;
    const name = mappingBase(ordinal, site);
    if (name !== base) names.set(base, name);
  });
  return names;
}

export function renumberMappings(state: State): void {
  if (state.mappings.length === 0) return;
  const names = newNames(state);
  if (names.size === 0) return;
  // An address whose mapping was given up on may still bear one of the new names.
  if ([...names.values()].some((name) => !state.mappingAt(name) && state.holds(name))) return;
  for (const name of names.values()) if (!state.mappingAt(name)) state.forgetAbout(name);

  const rename = (term: Term): Term =>
    contains(term, CONTAINS.mapping) ? (names.get(term) ?? rebuild(term, rename)) : term;
  state.rewrite(rename);
}
