/** Using an address: is its mapping still there, in this context, and large enough? */
import { FOLIO_HIGHMEM_TESTS } from "../../api/table.js";
import type { Mapping, State } from "../paths/state.js";
import type { Fact } from "../values/facts.js";
import { subtract } from "../values/linear.js";
import { type Term, mentions, operandsIf } from "../values/term.js";
import { checkBounds } from "./bounds.js";
import type { Deed } from "./deed.js";

/** Reports a mapping that this context has no right to, once, and says whether it may be used. */
export function checkUsable({ frame, state, trail }: Deed, mapping: Mapping, how: "use" | "unmap"): boolean {
  if (!mapping.isForeign && !mapping.release) return true;
  // `kmap` counts: a page keeps its address until its last `kunmap`.
  const isShared = mapping.kind === "kmap" && state.live("kmap").some(({ page }) => page === mapping.page);
  if (isShared && how === "use") return true;
  if (!mapping.isExcused) {
    const event = mapping.isForeign
      ? ({ kind: "escape", mapping, how: "closure" } as const)
      : ({ kind: "stale", mapping, how } as const);
    frame.observe(state, trail, event);
    state.update(mapping, { isExcused: true });
    const meant = how === "unmap" && !mapping.isForeign ? state.live(mapping.kind).at(-1) : undefined;
    if (meant) state.update(meant, { isExcused: true });
  }
  return false;
}

/** Code that has found a folio not to be in high memory may walk all of it through one mapping. */
export function maySpanPages(state: State, { kind, page }: Mapping): boolean {
  const deniesHighmem = ({ term, range }: Fact): boolean => {
    const answered = range.max === 0 ? operandsIf(term, "answer") : undefined;
    if (!answered) return false;
    const [question, subject] = answered;
    return (
      question?.kind === "named" &&
      FOLIO_HIGHMEM_TESTS.includes(question.name) &&
      !!subject &&
      mentions(page, subject)
    );
  };
  return kind === "vmap" || state.facts.some(deniesHighmem);
}

/** `length` is absent where the bytes touched are not known. */
export function access(deed: Deed, pointer: Term, length?: Term): void {
  const { frame, state, trail } = deed;
  const mapping = state.mappingAt(pointer);
  if (mapping?.isInherited && state.hasWaited) frame.observe(state, trail, { kind: "late-use", mapping });
  if (mapping && checkUsable(deed, mapping, "use") && length && !maySpanPages(state, mapping)) {
    checkBounds(deed, mapping, subtract(pointer, mapping.base), length);
  }
}

/** What was known of a page's contents no longer holds. */
export function overwrite(state: State, pointer: Term): void {
  const mapping = state.mappingAt(pointer);
  if (mapping) state.forgetAbout(mapping.base);
}
