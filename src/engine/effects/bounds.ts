/** Whether an access provably leaves the one page that is mapped. */
import { PAGE_SIZE } from "../../api/effects.js";
import { isBeforePage } from "../paths/shape.js";
import type { Mapping, State } from "../paths/state.js";
import { type Fact, rangeOf } from "../values/facts.js";
import { add, linearOf } from "../values/linear.js";
import { LENGTH, mappingBase, unknown } from "../values/make.js";
import {
  type Part,
  type Term,
  CONTAINS,
  contains,
  isCounter,
  mentions,
  operandsIf,
  traitsOf,
} from "../values/term.js";
import type { Deed } from "./deed.js";

const finite = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);

export function checkBounds(
  { frame, state, trail }: Deed,
  mapping: Mapping,
  offset: Term,
  length: Term,
): void {
  const offsets = rangeOf(offset, state.facts);
  const lengths = rangeOf(length, state.facts);
  const end = add(offset, length);
  const overrun = { kind: "overrun", mapping, length: finite(lengths.min) } as const;

  if (isRestOfFolio(state, mapping, length) || isCountedToFolioEnd(state, mapping, offset)) {
    frame.observe(
      state,
      trail,
      { kind: "overrun", mapping, how: "folio-sized" },
      { isOwnMistake: !frame.entry.getsFolioSize },
    );
  } else if (lengths.max <= 0) {
    return;
  } else if (lengths.min > PAGE_SIZE || rangeOf(end, state.facts).min > PAGE_SIZE) {
    frame.observe(state, trail, { ...overrun, how: "past-end", offset: finite(offsets.min) }, { offset });
  } else if (mayBeChosenTooLarge(state, end)) {
    frame.observe(state, trail, { ...overrun, how: "past-end" }, { offset });
  } else if (isBeforePage(state, offset)) {
    frame.observe(state, trail, { ...overrun, how: "before-start", offset: offsets.max }, { offset });
  } else if (length.kind === "number" && isCounted(state, offset)) {
    if (Number.isFinite(offsets.max) && offsets.max + length.value > PAGE_SIZE) {
      frame.observe(state, trail, { ...overrun, how: "past-end", offset: offsets.max }, { offset });
    }
  }
}

/** The one part of the offset that varies, if that is a loop counter. */
function counterIn(offset: Term): Part | undefined {
  const { parts } = linearOf(offset);
  return parts.length === 1 ? parts.find(({ atom }) => isCounter(atom)) : undefined;
}

/** The offset takes every value in its range: it follows a loop counter that only constants limit. */
function isCounted(state: State, offset: Term): boolean {
  const part = counterIn(offset);
  if (!part) return false;
  return !state.facts.some(({ term }) => mentions(term, part.atom) && term !== part.atom);
}

/** For a helper that maps one page by itself. */
export function checkSpan(deed: Deed, offset: Term, length: Term): void {
  const origin = deed.trail;
  checkBounds(
    deed,
    { kind: "local", base: mappingBase(0, origin[0].site), page: unknown(), origin },
    offset,
    length,
  );
}

/** The cheap pass has merged constants, of which one may be too large. A closer look will tell. */
function mayBeChosenTooLarge(state: State, end: Term): boolean {
  const { parts } = linearOf(end);
  return (
    parts.length > 0 &&
    parts.every(({ atom }) => traitsOf(atom).constants) &&
    rangeOf(end, state.facts).max > PAGE_SIZE
  );
}

function factorOf(atom: Term, sum: Term): number {
  return linearOf(sum).parts.find((part) => part.atom === atom)?.factor ?? 0;
}

/** The size of the mapped folio in `sum`, unless the path has asked what kind of folio it is. */
function folioSizeIn(state: State, { page }: Mapping, sum: Term): Term | undefined {
  for (const { atom } of linearOf(sum).parts) {
    const [subject] = operandsIf(atom, "folio-size") ?? [];
    const folio = subject && (operandsIf(subject, "same-page")?.[0] ?? subject);
    if (!folio || !mentions(page, folio)) continue;
    const asksAboutFolio = ({ term }: Fact): boolean =>
      linearOf(term).parts.some((part) =>
        (operandsIf(part.atom, "answer") ?? operandsIf(part.atom, "folio-pages"))?.some((operand) =>
          mentions(operand, folio),
        ),
      );
    return state.facts.some(asksAboutFolio) ? undefined : atom;
  }
  return undefined;
}

/** Whether the path has found `size` small, by itself or less the other parts of `length`. */
function isFoundSmall(state: State, size: Term, length: Term): boolean {
  return state.facts.some(({ term, range }) => {
    const factor = factorOf(size, term);
    const isAlone = linearOf(term).parts.every(({ atom }) => atom === size || factorOf(atom, length) !== 0);
    return factor !== 0 && isAlone && Number.isFinite(factor > 0 ? range.max : range.min);
  });
}

/** The length is limited by the end of the mapped folio, and by nothing that has to do with a page. */
function isRestOfFolio(state: State, mapping: Mapping, length: Term): boolean {
  if (!contains(length, CONTAINS.folioSize) || rangeOf(length, state.facts).max <= PAGE_SIZE) return false;
  const [left, right] = operandsIf(length, "min") ?? [];
  if (left && right) {
    // A limit that is read from a structure, such as a block size, is taken to be at most a page.
    const isOpen = (limit: Term): boolean =>
      linearOf(limit).constant !== PAGE_SIZE &&
      linearOf(limit).parts.every(
        ({ atom }) => atom.kind === "symbol" || (atom.kind === "cell" && atom.index === LENGTH),
      );
    const reaches = (rest: Term, limit: Term): boolean =>
      isOpen(limit) && isRestOfFolio(state, mapping, rest);
    return reaches(left, right) || reaches(right, left);
  }
  const size = folioSizeIn(state, mapping, length);
  return !!size && factorOf(size, length) > 0 && !isFoundSmall(state, size, length);
}

/** The offset follows a loop counter that only the size of the mapped folio limits. */
function isCountedToFolioEnd(state: State, mapping: Mapping, offset: Term): boolean {
  const part = counterIn(offset);
  if (!part) return false;
  const limits = state.facts.filter(({ term }) => mentions(term, part.atom));
  const isFolioEnd = ({ term }: Fact): boolean => {
    const size = folioSizeIn(state, mapping, term);
    const isInBytes = !!size && factorOf(part.atom, term) === -part.factor * factorOf(size, term);
    return !!size && isInBytes && linearOf(term).parts.length === 2 && !isFoundSmall(state, size, size);
  };
  const isOpen = ({ term, range }: Fact): boolean => term === part.atom && range.max === Infinity;
  return limits.some(isFolioEnd) && limits.every((limit) => isFolioEnd(limit) || isOpen(limit));
}
