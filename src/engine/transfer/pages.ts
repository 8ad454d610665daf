/** Allocating and freeing, and taking the direct address of a page. */
import { type Effect, GFP_HIGHMEM_BIT, GFP_RECLAIM_BIT, PAGE_SIZE } from "../../api/effects.js";
import type { Site } from "../../ir/source.js";
import { checkPageAddress } from "../checkers/page-address.js";
import { checkSleep, isAtomic } from "../checkers/sleep.js";
import { REASONS } from "../reasons.js";
import type { Invocation } from "../state/context.js";
import { ZERO, number, operation, unknown } from "../symbolic/make.js";
import { compute, hasBit, mayBeAddress } from "../symbolic/operators.js";
import { assume } from "../symbolic/path-condition.js";
import { NOT_ZERO, exactly } from "../symbolic/range.js";
import { type Term, type Traits, CONTAINS, contains } from "../symbolic/term.js";
import { fill } from "./aggregates.js";
import { newObject } from "./memory.js";

/** With flags that a caller chooses, the sleep is latent until a caller gives ones that allow it. */
function checkAllocationSleep(invocation: Invocation, flags: Term): void {
  const { frame, state, trace } = invocation;
  if (hasBit(flags, GFP_RECLAIM_BIT)) return checkSleep(invocation);
  if (!isAtomic(frame, state) || !contains(flags, CONTAINS.input)) return;
  const reclaims = { term: compute("&", [flags, number(GFP_RECLAIM_BIT)]), range: NOT_ZERO };
  const facts = assume(state.facts, reclaims.term, reclaims.range);
  if (!facts) return;
  const sleeping = state.clone();
  sleeping.facts = facts;
  sleeping.doubt ??= { reason: REASONS.unknownFlags(trace[0].site), precondition: [reclaims] };
  checkSleep({ frame, state: sleeping, trace });
}

export function traitsOfPage(site: Site, flags: Term): Traits {
  if (hasBit(flags, GFP_HIGHMEM_BIT)) return { allocated: "page", highmem: site };
  const allocation = contains(flags, CONTAINS.input) ? { site, flags } : undefined;
  return { allocated: "page", isLowmem: flags.kind === "number", allocation };
}

export function allocate(invocation: Invocation, effect: Extract<Effect, { kind: "allocate" }>): Term {
  const { state, args, call } = invocation;
  const flags = args[effect.flags] ?? unknown();
  checkAllocationSleep(invocation, flags);
  if (!effect.givesPage) {
    const memory = newObject(state, call, { allocated: "memory" }, args);
    if (effect.isZeroed) fill(state, memory, ZERO);
    return memory;
  }

  const page = unknown(traitsOfPage(call.site, flags));
  const order = effect.order === undefined ? undefined : args[effect.order];
  if (order?.kind === "number")
    state.suppose(operation("folio-size", [page]), exactly(PAGE_SIZE * 2 ** order.value));
  return page;
}

/** An address that only the freed memory held is lost with it. */
export function free({ state }: Invocation, memory: Term): void {
  if (!mayBeAddress(memory) && memory.kind !== "null" && memory.kind !== "number")
    fill(state, memory, unknown());
}

export function pageAddress(invocation: Invocation, page: Term): Term {
  const { state } = invocation;
  const mapping = state.live("kmap").findLast((live) => live.page === page);
  if (!mapping) {
    checkPageAddress(invocation, page);
    return operation("direct-address", [page]);
  }
  state.update(mapping, { isPin: false });
  return mapping.base;
}
