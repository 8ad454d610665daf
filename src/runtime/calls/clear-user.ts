import { checkInteger } from "../base/arguments.js";
import { PAGE_SIZE } from "../base/units.js";
import { fill, reach } from "../checks/access.js";
import { bytesAt, overruns, whileMapped } from "../checks/borrow.js";
import type { Call } from "../checks/call.js";
import { checkPage, checkUserPlace } from "../checks/check-page.js";
import { enter, enterQuietly } from "../checks/enter.js";
import { allocate } from "../checks/references.js";
import { checkAddress } from "../checks/validity.js";
import { GFP_HIGHUSER_MOVABLE } from "../memory/gfp.js";
import type { Folio, Page } from "../memory/page.js";
import type { Address } from "./address.js";

function clearMapped(call: Call, addr: Address, vaddr: number | bigint, page: Page, npages: number): void {
  checkAddress(call, addr);
  checkUserPlace(call, vaddr);
  checkPage(call, page);
  checkInteger(call.name, "npages", npages, 1, call.kernel.memory.totalPages);
  fill(reach(call, "writes", addr, npages * PAGE_SIZE), 0);
}

function mapAndClear(call: Call, first: Page, vaddr: number | bigint, npages: number): void {
  const { memory, space } = call.kernel;
  checkPage(call, first);
  checkUserPlace(call, vaddr);
  checkInteger(call.name, "npages", npages, 1, memory.totalPages - first.pfn);
  const { allocation } = first;
  const end = (first.pfn - allocation.pfn + npages) * PAGE_SIZE;
  if (overruns(call, end, allocation.size, "folio")) return;
  const pagesPerMapping = space.slots ? 1 : npages;
  for (let done = 0; done < npages; done += pagesPerMapping) {
    const page = memory.pageAt(first.pfn + done);
    whileMapped(call, page, () => fill(bytesAt(call, page, 0, pagesPerMapping * PAGE_SIZE), 0));
  }
}

/** Zeroes the page that is already mapped at `addr`. `vaddr` is where user space will see it. */
export function clear_user_page(addr: Address, vaddr: number | bigint, page: Page): void {
  clearMapped(enterQuietly(clear_user_page), addr, vaddr, page, 1);
}

/** Zeroes `npages` pages that are already mapped side by side at `addr`. */
export function clear_user_pages(addr: Address, vaddr: number | bigint, page: Page, npages: number): void {
  clearMapped(enterQuietly(clear_user_pages), addr, vaddr, page, npages);
}

/** Maps a page, zeroes it and unmaps it. `vaddr` is where user space will see it. */
export function clear_user_highpage(page: Page, vaddr: number | bigint): void {
  mapAndClear(enter(clear_user_highpage), page, vaddr, 1);
}

/** As {@link clear_user_highpage}, for `npages` consecutive pages of one folio. */
export function clear_user_highpages(page: Page, vaddr: number | bigint, npages: number): void {
  mapAndClear(enter(clear_user_highpages), page, vaddr, npages);
}

/** Allocates one zeroed page with GFP_HIGHUSER_MOVABLE, and leaves it unmapped. Null when out of memory. */
export function vma_alloc_zeroed_movable_folio(vma: object | null, vaddr: number | bigint): Folio | null {
  const call = enter(vma_alloc_zeroed_movable_folio);
  checkUserPlace(call, vaddr, vma);
  const allocation = allocate(call, GFP_HIGHUSER_MOVABLE, 0);
  if (allocation) mapAndClear(call, allocation.page(0), vaddr, 1);
  return allocation?.folio ?? null;
}
