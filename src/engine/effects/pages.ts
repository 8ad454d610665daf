/** Allocating pages, and taking their direct addresses. */
import { type Effect, GFP_HIGHMEM_BIT, GFP_RECLAIM_BIT, PAGE_SIZE } from "../../api/effects.js";
import { operation, unknown } from "../values/make.js";
import { hasBit } from "../values/operators.js";
import { exactly } from "../values/range.js";
import { type Term, operandsIf, traitsOf } from "../values/term.js";
import type { Invocation } from "./deed.js";
import { sleep } from "./scheduling.js";

export function allocate(invocation: Invocation, effect: Extract<Effect, { kind: "allocate" }>): Term {
  const { state, args, call } = invocation;
  const flags = args[effect.flags] ?? unknown();
  if (hasBit(flags, GFP_RECLAIM_BIT)) sleep(invocation);
  if (!effect.givesPage) return unknown({ allocated: "memory" });

  const page = unknown({
    allocated: "page",
    highmem: hasBit(flags, GFP_HIGHMEM_BIT) ? call.site : undefined,
  });
  const order = effect.order === undefined ? undefined : args[effect.order];
  if (order?.kind === "number") {
    const size = exactly(PAGE_SIZE * 2 ** order.value);
    state.suppose(operation("folio-size", [page]), size);
  }
  return page;
}

export function pageAddress({ frame, state, trail }: Invocation, page: Term): Term {
  const mapping = state.live("kmap").findLast((live) => live.page === page);
  frame.obstruct(state, trail, "page-address", state.live("kmap"));
  if (mapping) return mapping.base;

  const { highmem } = traitsOf(page);
  const wasAsked = state.facts.some(({ term }) => !!operandsIf(term, "answer")?.some((t) => t === page));
  const mayBeMapped = state.live("kmap").some((live) => !traitsOf(live.page).allocated);
  if (highmem && !wasAsked && !mayBeMapped && state.untracked.length === 0) {
    frame.observe(state, trail, { kind: "highmem-address", allocation: highmem });
  }
  return operation("direct-address", [page]);
}
