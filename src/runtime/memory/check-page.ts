import { checkInteger, wrongType } from "../arguments.js";
import type { Call } from "../call.js";
import { hex } from "../units.js";
import { type Allocation, Folio, Page } from "./page.js";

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
  if (allocation.isFreed) {
    throw new Error(`${call.name}: ${parameter} (frame ${hex(allocation.pfn)}) has been freed`);
  }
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

export function checkFolioRange(call: Call, folio: Folio, offset: number, len: number): void {
  checkFolio(call, folio);
  checkInteger(call.name, "offset", offset);
  checkInteger(call.name, "len", len);
}
