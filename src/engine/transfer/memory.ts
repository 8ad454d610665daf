/** Reading and writing cells. */
import { checkStore } from "../checkers/escape.js";
import { LIMITS } from "../limits.js";
import { REASONS } from "../reasons.js";
import type { TransferContext } from "../state/context.js";
import { giveUp } from "../state/give-up.js";
import { mappingsReachedBy } from "../state/reach.js";
import {
  addressOf,
  elementsAt,
  instantiate,
  isTemplate,
  split,
  surelyContains,
  wasMapped,
} from "../state/segments.js";
import type { Cell, State } from "../state/state.js";
import { OTHERS, cell, object, unknown } from "../symbolic/make.js";
import { derivedFrom, equals, mayBeAddress } from "../symbolic/operators.js";
import { decide, resolve } from "../symbolic/path-condition.js";
import { type CellTerm, type Term, type Traits, isLiteral, traitsOf } from "../symbolic/term.js";

export function newObject(state: State, maker: object, traits?: Traits, taken?: readonly Term[]): Term {
  return state.unused((ordinal) => object(ordinal, maker, traits), taken);
}

export function placeOf(state: State, base: Term, index: Term): CellTerm {
  return cell(base, resolve(index, state.facts));
}

/** The other written elements of the same array that `place` may be. */
function aliasesOf(state: State, place: CellTerm): Cell[] {
  if (place.index.kind === "text") return [];
  return state.cells.filter(
    ({ place: other }) =>
      other.base === place.base &&
      other.index.kind !== "text" &&
      other.index !== place.index &&
      !isTemplate(other) &&
      decide(equals(other.index, place.index), state.facts) !== false,
  );
}

export function read(state: State, place: CellTerm): Term {
  const written = state.valueAt(place);
  if (written) return written;

  const aliases = aliasesOf(state, place);
  const certain = aliases.find((alias) => decide(equals(alias.place.index, place.index), state.facts));
  if (certain) return certain.value;
  const elements = elementsAt(state, place);
  const element =
    elements.length + aliases.length === 1 ? elements[0] : elements.find((one) => surelyContains(state, one));
  if (element)
    return instantiate(element.value, element.mapping.base, element.index, addressOf(state, element));
  if (aliases.length + elements.length === 0) return place;
  const values = [...aliases, ...elements].map((alias) => alias.value);
  if (values.some((value) => mayBeAddress(value))) return derivedFrom(values);
  const highmem = values.every((value) => traitsOf(value).highmem) && values[0];
  return highmem ? unknown(traitsOf(highmem)) : place;
}

/** An element of a segment that is about to be overwritten gets an entry of its own. */
export function isolateElement(context: TransferContext, place: CellTerm): void {
  const { state, trace } = context;
  for (const element of elementsAt(state, place)) {
    const isMapped = !element.mapping.segment.hasHoles || wasMapped(state, element);
    if (isMapped !== undefined && surelyContains(state, element)) return split(state, element, !isMapped);
    giveUp(context, [element.mapping], REASONS.ambiguousElement(trace[0].site), "follow");
  }
}

export function write(context: TransferContext, place: CellTerm, value: Term): void {
  const { state, trace } = context;
  if (!state.isWritten(place) && !isTemplate(place)) isolateElement(context, place);
  if (!isLiteral(place.index)) state.erase(cell(place.base, OTHERS));
  for (const alias of aliasesOf(state, place)) {
    const held = mappingsReachedBy(state, [alias.value]);
    if (held.some((mapping) => !mapping.release) || traitsOf(alias.value).highmem) continue;
    if (!decide(equals(alias.place.index, place.index), state.facts)) {
      giveUp(context, held, REASONS.staleInMemory(trace[0].site), "follow");
    }
    state.erase(alias.place);
  }
  state.put(place, value);
  if (state.cells.length > LIMITS.cells) forgetOldestScalar(state);
}

function forgetOldestScalar(state: State): void {
  for (const { place, value } of state.cells) {
    if (value.kind === "closure" || value.kind === "object" || mayBeAddress(value)) continue;
    state.erase(place);
    state.erase(cell(place.base, OTHERS));
    state.forgetAbout(place);
    return;
  }
}

/** A write by the program, which may let an address out. */
export function store(context: TransferContext, place: CellTerm, value: Term): void {
  checkStore(context, place, value);
  write(context, place, value);
}

/** What was known of a page's contents no longer holds. */
export function overwrite(state: State, pointer: Term): void {
  const mapping = state.mappingAt(pointer);
  if (mapping) state.forgetAbout(mapping.base);
}
