/** `page_address` knows of lowmem and of `kmap`, but not of local mappings. */
import type { Call, IrFunction } from "../../ir/ir.js";
import { apiCallsOf } from "../../ir/operands.js";
import { isSameSite } from "../../ir/source.js";
import type { Invocation } from "../state/context.js";
import { reportFault } from "../state/give-up.js";
import type { State } from "../state/state.js";
import { type Term, operandsIf, traitsOf } from "../symbolic/term.js";

/** Code that has asked what kind of page it is may know it to be lowmem. */
export function hasAskedAbout({ facts }: State, page: Term): boolean {
  return facts.some(({ term }) => operandsIf(term, "pure")?.includes(page));
}

/** What goes straight to an unmap is that unmap's mistake, and what goes to a debugging aid is nobody's. */
function isOnlyPassedOn(fn: IrFunction, { site }: Call): boolean {
  return apiCallsOf(fn).some(
    ({ call, effect }) =>
      (effect.kind === "unmap" || effect.kind === "none") &&
      call.argumentSites.some((argument) => isSameSite(argument, site)),
  );
}

/** For a page that is not known to be mapped by `kmap`. */
export function checkPageAddress(context: Invocation, page: Term): void {
  const { frame, state, call } = context;
  const { highmem, isLowmem } = traitsOf(page);
  const local = isOnlyPassedOn(frame.fn, call)
    ? undefined
    : state.stack().findLast((mapping) => mapping.page === page);
  const mayBeMapped =
    state.untracked.length > 0 || state.live("kmap").some((live) => !traitsOf(live.page).allocated);
  if ((highmem ?? local) && !hasAskedAbout(state, page) && !mayBeMapped && !isLowmem) {
    reportFault(context, {
      kind: "highmem-address",
      allocation: highmem,
      mapping: highmem ? undefined : local,
    });
  }
}
