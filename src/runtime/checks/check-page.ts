import { checkInteger, checkPosition, wrongType } from "../base/arguments.js";
import { hex } from "../base/format.js";
import { KernelError } from "../base/kernel-error.js";
import { type Allocation, Folio, Page } from "../memory/page.js";
import { formatReport, originRows, pointAt, siteRow } from "../report/history.js";
import type { Call } from "./call.js";

export function checkIsPage(caller: string, page: unknown, parameter = "page"): asserts page is Page {
  if (!(page instanceof Page)) throw wrongType(caller, parameter, "a Page", page);
}

export function checkIsFolio(caller: string, folio: unknown, parameter = "folio"): asserts folio is Folio {
  if (!(folio instanceof Folio)) throw wrongType(caller, parameter, "a Folio", folio);
}

export function checkSameMachine(call: Call, allocation: Allocation, parameter: string): void {
  if (allocation.memory === call.kernel.memory) return;
  throw new TypeError(
    `${call.name}: ${parameter} belongs to another machine; allocate and use it in runs of the same one`,
  );
}

export function checkUsable(call: Call, allocation: Allocation, parameter: string): void {
  checkSameMachine(call, allocation, parameter);
  if (!allocation.isFreed) return;
  const report = formatReport(`${call.name}: ${parameter} (frame ${hex(allocation.pfn)}) has been freed`, [
    siteRow("fault", call.site),
    ...originRows("allocated", allocation.allocatedBy),
    ...originRows("freed", allocation.freedBy),
  ]);
  throw pointAt(new KernelError(report), call.site);
}

/** Accepts a page of the current machine that has not been freed. */
export function checkPage(call: Call, page: unknown, parameter = "page"): asserts page is Page {
  checkIsPage(call.name, page, parameter);
  checkUsable(call, page.allocation, parameter);
}

/** Accepts a folio of the current machine that has not been freed. */
export function checkFolio(call: Call, folio: unknown, parameter = "folio"): asserts folio is Folio {
  checkIsFolio(call.name, folio, parameter);
  checkUsable(call, folio.allocation, parameter);
}

/** Checks that a helper's offset and length are counts. Whether they fit is a rule's business. */
export function checkRange(call: Call, offset: number, len: number, offsetParameter = "offset"): void {
  checkInteger(call.name, offsetParameter, offset);
  checkInteger(call.name, "len", len);
}

/** `vaddr` and `vma` serve only cache aliasing, which is not modelled, so they are checked and ignored. */
export function checkUserPlace(call: Call, vaddr: unknown, vma: unknown = null): void {
  checkPosition(call.name, "vaddr", vaddr);
  if (typeof vma !== "object") throw wrongType(call.name, "vma", "an object or null", vma);
}

/** Accepts a frame number of the current machine, and gives its page. */
export function pageOfFrame(call: Call, pfn: number): Page {
  const { memory } = call.kernel;
  checkInteger(call.name, "pfn", pfn, 0, memory.totalPages - 1);
  return memory.pageAt(pfn);
}
