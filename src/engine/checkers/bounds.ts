/** Whether an access or an unmap provably leaves the one page that is mapped. */
import { PAGE_SIZE } from "../../api/effects.js";
import { FOLIO_HIGHMEM_TESTS } from "../../api/table.js";
import type { TransferContext } from "../state/context.js";
import type { Observation } from "../state/events.js";
import { reportFault } from "../state/give-up.js";
import { type Mapping, isOwn } from "../state/mapping.js";
import { isBeforePage, isOffPage } from "../state/merge-key.js";
import type { State } from "../state/state.js";
import { add, factorOf, linearOf } from "../symbolic/linear.js";
import { LENGTH, ZERO, mappingBase, number, unknown } from "../symbolic/make.js";
import { type Fact, rangeOf } from "../symbolic/path-condition.js";
import { includes } from "../symbolic/range.js";
import {
  type Part,
  type Term,
  CONTAINS,
  contains,
  isCounter,
  isFromCaller,
  mentions,
  operandsIf,
  someLocalSymbol,
  traitsOf,
} from "../symbolic/term.js";

const finite = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);

/** Code that has found a folio not to be in high memory may walk all of it through one mapping. */
export function maySpanPages(state: State, { kind, page }: Mapping): boolean {
  const deniesHighmem = ({ term, range }: Fact): boolean => {
    const [question, subject] = (range.max === 0 && operandsIf(term, "pure")) || [];
    return (
      question?.kind === "named" &&
      FOLIO_HIGHMEM_TESTS.includes(question.name) &&
      !!subject &&
      mentions(page, subject)
    );
  };
  return kind === "vmap" || state.facts.some(deniesHighmem) || state.facts.some(rulesOutHighmem);
}

/** Whether the path is in code for kernels without high memory. */
export function rulesOutHighmem({ term, range }: Fact): boolean {
  if (term.kind !== "named") return false;
  return term.name === "CONFIG_HIGHMEM"
    ? range.min === 0 && range.max === 0
    : term.name === "CONFIG_64BIT" && !includes(range, 0);
}

/** Whether `offset` is 0, or the place in the page that a wrapper has chosen, which may be 0. */
export function isStartOfMapping(offset: Term): boolean {
  const [chosen, mask] = operandsIf(offset, "&") ?? [];
  const isChosen = chosen?.kind === "symbol" && chosen.name === "unknown" && !traitsOf(chosen).source;
  return offset === ZERO || (isChosen && mask === number(PAGE_SIZE - 1));
}

/** Whether something is taken from the address that the map call gave, nothing is added, and it can be more than 0. */
function isBeforeStart(state: State, offset: Term): boolean {
  const { constant, parts } = linearOf(offset);
  const moves = parts.filter(({ atom, factor }) => factor !== 1 || !isStartOfMapping(atom));
  const onlyTakes =
    constant <= 0 && moves.every(({ atom, factor }) => factor < 0 && !contains(atom, CONTAINS.mapping));
  const taken = moves.reduce((sum, { atom, factor }) => add(sum, atom, factor), number(constant));
  // A value from memory, or one of several, may be the very offset that the wrapper has added.
  const mayCancel = moves.length < parts.length && moves.some(({ atom }) => atom.kind !== "named");
  const isVague = moves.some(({ atom }) => atom.kind === "symbol" && !isFromCaller(atom));
  return onlyTakes && !mayCancel && !isVague && rangeOf(taken, state.facts).min < 0;
}

/** Neither the offset nor the length is anything that a constant could ever be put in for. */
export function isUndecidable(offset: Term, length: Term | undefined): boolean {
  const isOpen = (term: Term): boolean =>
    someLocalSymbol(term, (symbol) => !isCounter(symbol)) && !contains(term, CONTAINS.folioSize);
  return (
    isOpen(offset) &&
    (!length || length.kind === "number" ? (length?.value ?? 0) <= PAGE_SIZE : isOpen(length))
  );
}

/** Leaves the check to the callers, if what they pass is all that is missing for it. */
function leaveToCallers(context: TransferContext, mapping: Mapping, offset: Term, length?: Term): void {
  const { frame, state, trace } = context;
  const end = add(offset, length ?? ZERO);
  const restsOnCaller = contains(end, CONTAINS.input) || someLocalSymbol(end, isCounter);
  const hasName = linearOf(offset).parts.some(({ atom }) => atom.kind === "named");
  const isSafe =
    rangeOf(offset, state.facts).min >= 0 && rangeOf(end, state.facts).max <= PAGE_SIZE - (length ? 0 : 1);
  if (!restsOnCaller || isSafe || hasName || isUndecidable(offset, length)) return;
  frame.observe(state, trace, { kind: "span", mapping, offset, length }, { offset });
}

export function checkUnmapOffset(
  context: TransferContext,
  mapping: Mapping,
  offset: Term,
  more?: Partial<Observation>,
): void {
  const { state } = context;
  if (maySpanPages(state, mapping)) return;
  if (!isOffPage(state, offset) && isOwn(mapping) && isBeforeStart(state, offset)) {
    return reportFault(context, { kind: "mismatch", how: "off-page", mapping }, { ...more, offset });
  }
  if (!isOffPage(state, offset)) return leaveToCallers(context, mapping, offset);
  const { min, max } = rangeOf(offset, state.facts);
  reportFault(
    context,
    { kind: "mismatch", how: "off-page", mapping, offset: max < 0 ? (min === max ? max : undefined) : min },
    { ...more, offset },
  );
}

export function checkSpan(
  context: TransferContext,
  mapping: Mapping,
  offset: Term,
  length: Term,
  more?: Partial<Observation>,
): void {
  const { state } = context;
  if (maySpanPages(state, mapping)) return;
  const offsets = rangeOf(offset, state.facts);
  const lengths = rangeOf(length, state.facts);
  const end = add(offset, length);
  const overrun = (how: "past-end" | "before-start", at?: number): void =>
    reportFault(
      context,
      { kind: "overrun", mapping, how, length: finite(lengths.min), offset: at },
      { ...more, offset },
    );

  if (isRestOfFolio(state, mapping, length) || isCountedToFolioEnd(state, mapping, offset)) {
    // A function that asks for the size of the folio itself has chosen it, whatever it was given.
    const blame = context.trace.length === 1 ? "function" : undefined;
    reportFault(context, { kind: "overrun", mapping, how: "folio-sized" }, { ...more, blame });
  } else if (lengths.max <= 0) {
    return;
  } else if (lengths.min > PAGE_SIZE || rangeOf(end, state.facts).min > PAGE_SIZE) {
    overrun("past-end", finite(offsets.min));
  } else if (mayBeChosenTooLarge(state, end)) {
    overrun("past-end");
  } else if (isBeforePage(state, offset)) {
    overrun("before-start", offsets.max);
  } else if (
    length.kind === "number" &&
    isCounted(state, offset) &&
    Number.isFinite(offsets.max) &&
    offsets.max + length.value > PAGE_SIZE
  ) {
    overrun("past-end", offsets.max);
  } else {
    leaveToCallers(context, mapping, offset, length);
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
export function checkHelperSpan(context: TransferContext, offset: Term, length: Term): void {
  const origin = context.trace;
  const base = mappingBase(0, origin[0].site);
  checkSpan(context, { kind: "local", base, page: unknown(), origin, owner: "self" }, offset, length);
}

/** The cheap pass has merged constants, of which one may be too large. A closer look will tell. */
function mayBeChosenTooLarge(state: State, end: Term): boolean {
  const { parts } = linearOf(end);
  return (
    parts.length > 0 &&
    parts.every(({ atom }) => traitsOf(atom).constants) &&
    rangeOf(end, state.facts).max > PAGE_SIZE &&
    parts.some(({ atom }) =>
      traitsOf(atom).constants?.some((value) => value + linearOf(end).constant > PAGE_SIZE / parts.length),
    )
  );
}

/** The size of the mapped folio in `sum`, unless the path has asked what kind of folio it is. */
function folioSizeIn(state: State, { page }: Mapping, sum: Term): Term | undefined {
  for (const { atom } of linearOf(sum).parts) {
    const [subject] = operandsIf(atom, "folio-size") ?? [];
    const folio = subject && (operandsIf(subject, "same-page")?.[0] ?? subject);
    if (!folio || !mentions(page, folio)) continue;
    const asksAboutFolio = ({ term }: Fact): boolean =>
      linearOf(term).parts.some((part) =>
        (operandsIf(part.atom, "pure") ?? operandsIf(part.atom, "folio-pages"))?.some((operand) =>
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
