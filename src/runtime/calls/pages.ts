import { checkInteger, checkPosition } from "../base/arguments.js";
import { BIG_PAGE_SIZE, PAGE_SIZE } from "../base/units.js";
import { checkFolio, checkIsFolio, checkIsPage, checkPage, pageOfFrame } from "../checks/check-page.js";
import { enter } from "../checks/enter.js";
import { addReference, allocate, dropReference } from "../checks/references.js";
import type { Folio, Page } from "../memory/page.js";
import { Address } from "./address.js";

/** Allocates a page with one reference. Null when out of memory. */
export function alloc_page(gfp: number): Page | null {
  return allocate(enter(alloc_page), gfp, 0)?.page(0) ?? null;
}

/** Allocates 2^`order` contiguous pages with one reference. Null when out of memory. */
export function folio_alloc(gfp: number, order: number): Folio | null {
  return allocate(enter(folio_alloc), gfp, order)?.folio ?? null;
}

/** Takes a reference on the page's folio. */
export function get_page(page: Page): void {
  const call = enter(get_page);
  checkPage(call, page);
  addReference(call, page.allocation);
}

/** Drops a reference on the page's folio. The last one frees it, and it must be unmapped by then. */
export function put_page(page: Page): void {
  const call = enter(put_page);
  checkPage(call, page);
  dropReference(call, page.allocation);
}

/** Takes a reference. */
export function folio_get(folio: Folio): void {
  const call = enter(folio_get);
  checkFolio(call, folio);
  addReference(call, folio.allocation);
}

/** Drops a reference. The last one frees the folio, and it must be unmapped by then. */
export function folio_put(folio: Folio): void {
  const call = enter(folio_put);
  checkFolio(call, folio);
  dropReference(call, folio.allocation);
}

/** The number of references, which is 0 once the folio is freed. */
export function folio_ref_count(folio: Folio): number {
  checkIsFolio("folio_ref_count", folio);
  return folio.allocation.references;
}

/** The folio's size in bytes. */
export function folio_size(folio: Folio): number {
  checkIsFolio("folio_size", folio);
  return folio.allocation.size;
}

/** The folio's size in pages. */
export function folio_nr_pages(folio: Folio): number {
  checkIsFolio("folio_nr_pages", folio);
  return 2 ** folio.order;
}

/** Page number `n` of the folio, counted from 0. */
export function folio_page(folio: Folio, n: number): Page {
  checkIsFolio("folio_page", folio);
  checkInteger("folio_page", "n", n, 0, 2 ** folio.order - 1);
  return folio.allocation.page(n);
}

/** The folio that the page is part of. */
export function page_folio(page: Page): Folio {
  checkIsPage("page_folio", page);
  return page.allocation.folio;
}

/** Whether the page lies outside the direct map. */
export function PageHighMem(page: Page): boolean {
  checkIsPage("PageHighMem", page);
  return page.allocation.isHighmem;
}

/** Whether the folio lies outside the direct map. */
export function folio_test_highmem(folio: Folio): boolean {
  checkIsFolio("folio_test_highmem", folio);
  return folio.allocation.isHighmem;
}

/** The page's frame number. */
export function page_to_pfn(page: Page): number {
  checkIsPage("page_to_pfn", page);
  return page.pfn;
}

/** The page of a frame, allocated or not. Takes no reference. */
export function pfn_to_page(pfn: number): Page {
  return pageOfFrame(enter(pfn_to_page), pfn);
}

/** How far into its page an address or a byte position is. */
export function offset_in_page(position: Address | number | bigint): number {
  const value = position instanceof Address ? position.value : position;
  checkPosition("offset_in_page", "position", value);
  return typeof value === "bigint" ? Number(value % BIG_PAGE_SIZE) : value % PAGE_SIZE;
}

/** The number of free highmem pages. */
export function nr_free_highpages(): number {
  return enter(nr_free_highpages).kernel.memory.zone("HIGHMEM")?.freePages ?? 0;
}

/** The number of highmem pages. */
export function totalhigh_pages(): number {
  return enter(totalhigh_pages).kernel.memory.zone("HIGHMEM")?.totalPages ?? 0;
}
