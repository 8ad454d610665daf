/** Names mappings by their order, so that a loop which maps afresh in each round comes back to one shape. */
import { cell, mappingBase } from "../values/make.js";
import { rebuild } from "../values/operators.js";
import { type Term, CONTAINS, contains } from "../values/term.js";
import { type State, changed } from "./state.js";

function newNames(state: State): Map<Term, Term> {
  const names = new Map<Term, Term>();
  const own = state.mappings.filter(({ isInherited }) => !isInherited);
  own.forEach(({ base, origin: [{ site }] }, position) => {
    const ordinal = own.filter((other, at) => at < position && other.origin[0].site === site).length;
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
  state.variables = state.variables.map(({ id, value }) => ({ id, value: rename(value) }));
  const { cells, facts } = state;
  state.cells = [];
  for (const { place, value } of cells)
    state.put(cell(rename(place.base), rename(place.index)), rename(value));
  state.facts = facts.map((fact) => {
    const term = rename(fact.term);
    return term === fact.term ? fact : { term, range: fact.range };
  });
  state.mappings = state.mappings.map((mapping) =>
    changed(mapping, { base: rename(mapping.base), page: rename(mapping.page) }),
  );
}
