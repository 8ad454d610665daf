/**
 * Arrays of mappings. A segment is one entry of a state for a whole range of elements. Its cells and its
 * page are templates, with `each` where an element has its index. To act on an element, it is split off.
 */
import { add, subtract } from "../symbolic/linear.js";
import { ONE, ZERO, cell, mappingBase, operation } from "../symbolic/make.js";
import { rebuild } from "../symbolic/operators.js";
import { type Fact, boundsOf, decide, implies, refutes } from "../symbolic/path-condition.js";
import { type Range, includes } from "../symbolic/range.js";
import {
  type CellTerm,
  type Term,
  CONTAINS,
  contains,
  hasRole,
  mentions,
  operandsIf,
  someLocalSymbol,
} from "../symbolic/term.js";
import { type Mapping, type Segment, changed } from "./mapping.js";
import type { Cell, State } from "./state.js";

export type SegmentMapping = Mapping & { readonly segment: Segment };

export interface Element {
  readonly mapping: SegmentMapping;
  readonly index: Term;
}

const NO_SEGMENTS: readonly SegmentMapping[] = [];

export function isSegment(mapping: Mapping): mapping is SegmentMapping {
  return mapping.segment !== undefined;
}

export function segmentsOf({ mappings }: State): readonly SegmentMapping[] {
  return mappings.some(isSegment) ? mappings.filter(isSegment) : NO_SEGMENTS;
}

export function each(base: Term): Term {
  return operation("each", [base]);
}

export function isTemplate(place: CellTerm): boolean {
  return contains(place, CONTAINS.mapping) && eachIn(place) !== undefined;
}

function eachIn(term: Term): Term | undefined {
  if (operandsIf(term, "each")) return term;
  for (const operand of term.operands) {
    const found = contains(operand, CONTAINS.mapping) ? eachIn(operand) : undefined;
    if (found) return found;
  }
  return undefined;
}

export function templatesOf(state: State, { base }: Mapping): Cell[] {
  return state.cells.filter(
    ({ place }) => contains(place, CONTAINS.mapping) && eachIn(place)?.operands[0] === base,
  );
}

/** A template of the segment `base`, for the element at `index` whose address is `address`. */
export function instantiate(template: Term, base: Term, index: Term, address = base): Term {
  if (!mentions(template, base)) return template;
  if (template === base) return address;
  return template === each(base)
    ? index
    : rebuild(template, (part) => instantiate(part, base, index, address));
}

export function instantiatePlace(place: CellTerm, base: Term, index: Term): CellTerm {
  return cell(instantiate(place.base, base, index), instantiate(place.index, base, index));
}

/** The index for which `template` is `term`. */
export function indexFor(template: Term, base: Term, term: Term): Term | undefined {
  const variable = each(base);
  if (!mentions(template, variable)) return undefined;
  let [part, index]: [Term | undefined, Term | undefined] = [template, term];
  while (part && index && part !== variable) {
    const position: number = part.operands.findIndex((operand) => mentions(operand, variable));
    [part, index] = [part.operands[position], index.operands[position]];
  }
  // The address of element 0 is that of the array, and shows no index.
  return [index ?? ZERO, ZERO].find(
    (candidate) => candidate.kind !== "text" && instantiate(template, base, candidate) === term,
  );
}

export function countOf({ segment }: Mapping): Term {
  return segment ? subtract(segment.to, segment.from) : ONE;
}

export function distance(state: State, from: Term, to: Term): Range {
  return boundsOf(subtract(to, from), state.facts);
}

export function areEqual(state: State, left: Term, right: Term): boolean {
  const { min, max } = distance(state, left, right);
  return min === 0 && max === 0;
}

function isEmpty(state: State, { from, to }: Pick<Segment, "from" | "to">): boolean {
  return distance(state, from, to).max <= 0;
}

/** Paths were merged that disagree on its bounds, so that it may well be empty. */
export function isVague(state: State, mapping: Mapping): boolean {
  const count = countOf(mapping);
  return (
    someLocalSymbol(count, (symbol) => hasRole(symbol, "merged")) && boundsOf(count, state.facts).min < 1
  );
}

export function mayContain(state: State, { mapping: { segment }, index }: Element): boolean {
  return distance(state, segment.from, index).max >= 0 && distance(state, index, segment.to).max >= 1;
}

export function surelyContains(state: State, { mapping: { segment }, index }: Element): boolean {
  const [below, above] = [distance(state, segment.from, index), distance(state, index, segment.to)];
  if (below.min >= 0 && above.min >= 1) return true;
  // A count is never negative, so `while (i--)` needs no more than that.
  const isAtEnd = (below.min === 0 && below.max === 0) || (above.min === 1 && above.max === 1);
  return isAtEnd && !includes(distance(state, segment.from, segment.to), 0);
}

/** The elements that may be stored at `place`, each with the template of what it holds. */
export function elementsAt(state: State, place: CellTerm): (Element & { readonly value: Term })[] {
  return segmentsOf(state).flatMap((mapping) =>
    templatesOf(state, mapping).flatMap((template) => {
      const index =
        (template.place.anchor === place.anchor || undefined) &&
        indexFor(template.place, mapping.base, place);
      return index && mayContain(state, { mapping, index }) ? { mapping, index, value: template.value } : [];
    }),
  );
}

/** The address of an element that may be a hole. A path that tests it learns which it is. */
function addressOrNull({ mapping, index }: Element): Term {
  return operation("derived", [mapping.base, operation("element", [index])]);
}

export function guardAt({ mapping: { base, segment }, index }: Element): Fact[] {
  return segment.guard.map(({ term, range }) => ({ term: instantiate(term, base, index), range }));
}

/** Whether the path has found that an index was mapped, or that it is a hole. */
export function wasMapped(state: State, element: Element): boolean | undefined {
  const guard = guardAt(element);
  if (guard.some((fact) => refutes(state.facts, fact))) return false;
  if (guard.length > 0 && guard.every((fact) => implies(state.facts, fact))) return true;
  return decide(addressOrNull(element), state.facts);
}

/** The address of an element, which remembers its index. */
export function addressOf(state: State, element: Element): Term {
  const { mapping, index } = element;
  const mayBeHole = mapping.segment.hasHoles && wasMapped(state, element) !== true;
  return mayBeHole ? addressOrNull(element) : add(mapping.base, operation("element", [index]));
}

/** The index that `term` itself remembers, if it is the address of an element of the segment `base`. */
export function rememberedIndex(term: Term, base: Term): Term | undefined {
  const parts = term.kind === "sum" ? term.operands : operandsIf(term, "derived");
  if (!parts?.includes(base)) return undefined;
  return parts.flatMap((part) => operandsIf(part, "element") ?? [])[0];
}

/** Makes an entry of its own of one element, between what is left of its segment. A hole gets none. */
export function split(state: State, { mapping, index }: Element, isHole = false): void {
  const { base, segment, origin } = mapping;
  const templates = templatesOf(state, mapping);
  const taken: Term[] = [];
  const newBase = (): Term => {
    taken.push(state.unused((ordinal) => mappingBase(ordinal, origin[0].site), taken));
    return taken.at(-1) ?? base;
  };
  const [own, lower, upper] = [newBase(), newBase(), newBase()];

  const parts: Mapping[] = [];
  const addPart = (name: Term, at: Term, bounds?: Pick<Segment, "from" | "to">): void => {
    if (bounds && isEmpty(state, bounds)) return;
    const fill = (template: Term): Term => instantiate(template, base, at, name);
    const guard = segment.guard.map(({ term, range }) => ({ term: fill(term), range }));
    const rest = bounds && { ...segment, ...bounds, guard };
    parts.push(changed(mapping, { base: name, page: fill(mapping.page), segment: rest }));
    for (const { place, value } of templates) state.put(instantiatePlace(place, base, at), fill(value));
  };
  for (const { place } of templates) state.erase(place);
  addPart(lower, each(lower), { from: segment.from, to: index });
  if (!isHole) addPart(own, index);
  addPart(upper, each(upper), { from: add(index, ONE), to: segment.to });
  state.regroup([mapping], segment.isAscending === false ? parts.reverse() : parts);

  // An address that was read from the array before now belongs to one of the parts.
  const rehome = (term: Term): Term => {
    if (!mentions(term, base)) return term;
    const other = rememberedIndex(term, base);
    if (!other) return term === base ? own : rebuild(term, rehome);
    if (!areEqual(state, index, other)) {
      return instantiate(term, base, other, distance(state, index, other).min > 0 ? upper : lower);
    }
    const untagged = subtract(subtract(term, base), operation("element", [other]));
    return term.kind === "sum" ? add(own, untagged) : isHole ? ZERO : own;
  };
  state.rewrite(rehome);
}

export function dropEmptySegments(state: State): void {
  for (const mapping of segmentsOf(state)) {
    if (!isEmpty(state, mapping.segment)) continue;
    for (const { place } of templatesOf(state, mapping)) state.erase(place);
    state.regroup([mapping], []);
  }
}
