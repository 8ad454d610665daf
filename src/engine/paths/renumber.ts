/** Names mappings by their order, so that a loop which maps afresh in each round comes back to one shape. */
import type { Fact } from "../values/facts.js";
import { rebuild } from "../values/operators.js";
import { type Term, cell, mentionsMapping, same } from "../values/term.js";
import { type State, baseAt } from "./state.js";

function newNames(state: State): Map<string, Term> {
  const names = new Map<string, Term>();
  const own = state.mappings.filter(({ isInherited }) => !isInherited);
  own.forEach(({ base, origin: [{ site }] }, position) => {
    const ordinal = own.filter((other, at) => at < position && other.origin[0].site === site).length;
    const name = baseAt(site, ordinal);
    if (!same(name, base)) names.set(base.key, name);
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
    mentionsMapping(term) ? (names.get(term.key) ?? rebuild(term, rename)) : term;
  for (const [id, value] of state.variables) state.variables.set(id, rename(value));
  const cells = [...state.cells.values()];
  state.cells.clear();
  for (const { place: old, value } of cells) {
    const place = cell(rename(old.base), rename(old.index));
    state.cells.set(place.key, { place, value: rename(value) });
  }
  state.facts = new Map(
    Array.from(state.facts.values(), (fact): [string, Fact] => {
      const term = rename(fact.term);
      return [term.key, term === fact.term ? fact : { term, range: fact.range }];
    }),
  );
  state.mappings = state.mappings.map((mapping) => ({
    ...mapping,
    base: rename(mapping.base),
    page: rename(mapping.page),
  }));
}
