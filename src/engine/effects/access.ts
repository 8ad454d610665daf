/** Using an address: is its mapping still there, in this context, and large enough? */
import { PAGE_SIZE } from "../../api/effects.js";
import { FOLIO_HIGHMEM_TESTS } from "../../api/table.js";
import { isBeforePage } from "../paths/shape.js";
import type { Mapping, State } from "../paths/state.js";
import { type Fact, rangeOf, someFact } from "../values/facts.js";
import { add, linearOf, subtract } from "../values/linear.js";
import { type Term, atom, mentions, operandsIf, same } from "../values/term.js";
import type { Deed } from "./deed.js";

const HIGHMEM_TESTS = new Set(FOLIO_HIGHMEM_TESTS.map((name) => atom("named", name).key));

/** Reports a mapping that this context has no right to, once, and says whether it may be used. */
export function checkUsable({ frame, state, trail }: Deed, mapping: Mapping, how: "use" | "unmap"): boolean {
  if (!mapping.isForeign && !mapping.release) return true;
  if (!mapping.isExcused) {
    const event = mapping.isForeign
      ? ({ kind: "escape", mapping, how: "closure" } as const)
      : ({ kind: "stale", mapping, how } as const);
    frame.observe(state, trail, event);
    state.update(mapping, { isExcused: true });
  }
  return false;
}

/** Code that has found a folio not to be in high memory may walk all of it through one mapping. */
export function maySpanPages(state: State, { kind, page }: Mapping): boolean {
  const deniesHighmem = ({ term, range }: Fact): boolean => {
    const [question, subject] = operandsIf(term, "answer") ?? [];
    return (
      !!question && !!subject && range.max === 0 && HIGHMEM_TESTS.has(question.key) && mentions(page, subject)
    );
  };
  return kind === "vmap" || someFact(state.facts, deniesHighmem);
}

/** `length` is absent where the bytes touched are not known. */
export function access(deed: Deed, pointer: Term, length?: Term): void {
  const mapping = deed.state.mappingAt(pointer);
  if (mapping && checkUsable(deed, mapping, "use") && length && !maySpanPages(deed.state, mapping)) {
    checkBounds(deed, mapping, subtract(pointer, mapping.base), length);
  }
}

/** What was known of a page's contents no longer holds. */
export function overwrite(state: State, pointer: Term): void {
  const mapping = state.mappingAt(pointer);
  if (mapping) state.forgetAbout(mapping.base);
}

const finite = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);

function checkBounds({ frame, state, trail }: Deed, mapping: Mapping, offset: Term, length: Term): void {
  const [offsets, lengths] = [rangeOf(offset, state.facts), rangeOf(length, state.facts)];
  const end = add(offset, length);
  const overrun = { kind: "overrun", mapping, length: finite(lengths.min) } as const;

  if (isRestOfFolio(state, mapping, length)) {
    frame.observe(state, trail, { kind: "overrun", mapping, how: "folio-sized" });
  } else if (lengths.max <= 0) {
    return;
  } else if (lengths.min > PAGE_SIZE || rangeOf(end, state.facts).min > PAGE_SIZE) {
    frame.observe(state, trail, { ...overrun, how: "past-end", offset: finite(offsets.min) }, { offset });
  } else if (isBeforePage(state, offset)) {
    frame.observe(state, trail, { ...overrun, how: "before-start", offset: offsets.max }, { offset });
  } else if (length.kind === "number" && isCounted(state, offset)) {
    if (Number.isFinite(offsets.max) && offsets.max + length.value > PAGE_SIZE) {
      frame.observe(state, trail, { ...overrun, how: "past-end", offset: offsets.max }, { offset });
    }
  }
}

/** The offset takes every value in its range: it follows a loop counter that only constants limit. */
function isCounted(state: State, offset: Term): boolean {
  const [part, another] = linearOf(offset).parts;
  if (part?.atom.kind !== "symbol" || part.atom.role !== "counter" || another) return false;
  return !someFact(state.facts, ({ term }) => mentions(term, part.atom) && !same(term, part.atom));
}

/** The length grows with the mapped folio, and the path has not found the folio or the length small. */
function isRestOfFolio(state: State, mapping: Mapping, length: Term): boolean {
  const size = linearOf(length).parts.find(
    ({ atom, factor }) => factor > 0 && operandsIf(atom, "folio-size"),
  );
  const folio = size && operandsIf(size.atom, "folio-size")?.[0];
  if (!folio || !mapping.page.key.includes(folio.key)) return false;

  return !someFact(state.facts, ({ term, range }) => {
    const factor = linearOf(term).parts.find(({ atom }) => same(atom, size.atom))?.factor;
    if (factor !== undefined) return Number.isFinite(factor > 0 ? range.max : range.min);
    return linearOf(term).parts.some(({ atom }) => operandsIf(atom, "answer")?.some((t) => same(t, folio)));
  });
}
