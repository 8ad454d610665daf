import { checkFits, checkInteger } from "../base/arguments.js";
import { PAGE_SIZE } from "../base/units.js";
import { checkBytes, copy, fill, reach } from "../checks/access.js";
import { bytesAt, overruns, whileMapped } from "../checks/borrow.js";
import type { Call } from "../checks/call.js";
import { checkFolio, checkPage, checkUserPlace } from "../checks/check-page.js";
import { isMadeToFail } from "../checks/disturb.js";
import { enter } from "../checks/enter.js";
import { report } from "../checks/report.js";
import type { Folio, Page } from "../memory/page.js";
import type { Bytes } from "./address.js";

/** An offset before the page is a violation, as it is for the linter, and so no bad argument. */
function checkPageRange(call: Call, offset: number, len: number, offsetParameter = "offset"): void {
  checkInteger(call.name, offsetParameter, offset, Number.MIN_SAFE_INTEGER);
  checkInteger(call.name, "len", len);
}

/** Reports a range that leaves the page at either end. The helper then does nothing. */
function leavesPage(call: Call, offset: number, len: number): boolean {
  if (offset >= 0) return overruns(call, offset + len, PAGE_SIZE, "page");
  report(call, {
    rule: "no-page-overrun",
    summary: `${call.name}() starts at offset ${offset}, before the page`,
    help: "pass an offset from 0 up; offset_in_page() gives one",
  });
  return true;
}

function fillRange(call: Call, page: Page, offset: number, val: number, len: number): void {
  checkPage(call, page);
  checkPageRange(call, offset, len);
  if (leavesPage(call, offset, len)) return;
  whileMapped(call, page, () => fill(bytesAt(call, page, offset, len), val));
}

/** Gives the number of bytes left uncopied. An injected machine check comes half way. */
function copyWholePage(call: Call, to: Page, from: Page, survivesMachineCheck = false): number {
  checkPage(call, to, "to");
  checkPage(call, from, "from");
  const length = survivesMachineCheck && isMadeToFail(call, "machine-check") ? PAGE_SIZE / 2 : PAGE_SIZE;
  const move = (): void => copy(bytesAt(call, to, 0, length), bytesAt(call, from, 0, length));
  whileMapped(call, from, () => whileMapped(call, to, move));
  return PAGE_SIZE - length;
}

/** Copies out of one page. */
export function memcpy_from_page(to: Bytes, page: Page, offset: number, len: number): void {
  const call = enter(memcpy_from_page);
  checkPage(call, page);
  checkPageRange(call, offset, len);
  checkBytes(call, to, "to", len);
  if (leavesPage(call, offset, len)) return;
  const target = reach(call, "writes", to, len);
  whileMapped(call, page, () => copy(target, bytesAt(call, page, offset, len)));
}

/** Copies into one page, and flushes the data cache. */
export function memcpy_to_page(page: Page, offset: number, from: Bytes, len: number): void {
  const call = enter(memcpy_to_page);
  checkPage(call, page);
  checkPageRange(call, offset, len);
  checkBytes(call, from, "from", len);
  if (leavesPage(call, offset, len)) return;
  const source = reach(call, "reads", from, len);
  whileMapped(call, page, () => copy(bytesAt(call, page, offset, len), source));
  call.kernel.stats.cacheFlushes++;
}

/** Copies from one page to another. Needs two free slots. */
export function memcpy_page(
  dst_page: Page,
  dst_off: number,
  src_page: Page,
  src_off: number,
  len: number,
): void {
  const call = enter(memcpy_page);
  checkPage(call, dst_page, "dst_page");
  checkPageRange(call, dst_off, len, "dst_off");
  checkPage(call, src_page, "src_page");
  checkPageRange(call, src_off, len, "src_off");
  if (leavesPage(call, dst_off, len) || leavesPage(call, src_off, len)) return;
  const move = (): void => copy(bytesAt(call, dst_page, dst_off, len), bytesAt(call, src_page, src_off, len));
  whileMapped(call, dst_page, () => whileMapped(call, src_page, move));
}

/** Sets bytes of one page to `val`. It does not flush the data cache. */
export function memset_page(page: Page, offset: number, val: number, len: number): void {
  const call = enter(memset_page);
  checkFits(call.name, "val", val, 8);
  fillRange(call, page, offset, val, len);
}

/** Zeroes bytes of one page, and flushes the data cache. */
export function memzero_page(page: Page, offset: number, len: number): void {
  const call = enter(memzero_page);
  fillRange(call, page, offset, 0, len);
  call.kernel.stats.cacheFlushes++;
}

/** Zeroes a whole page. */
export function clear_highpage(page: Page): void {
  fillRange(enter(clear_highpage), page, 0, 0, PAGE_SIZE);
}

/** As {@link clear_highpage}: the model has no memory tags. */
export function clear_highpage_kasan_tagged(page: Page): void {
  fillRange(enter(clear_highpage_kasan_tagged), page, 0, 0, PAGE_SIZE);
}

/** Copies a whole page. Needs two free slots. */
export function copy_highpage(to: Page, from: Page): void {
  copyWholePage(enter(copy_highpage), to, from);
}

/** As {@link copy_highpage}. Gives the number of bytes left uncopied: 0, unless fault injection fails it. */
export function copy_mc_highpage(to: Page, from: Page): number {
  return copyWholePage(enter(copy_mc_highpage), to, from, true);
}

/** As {@link copy_highpage}, for a page that user space will see at `vaddr`. */
export function copy_user_highpage(to: Page, from: Page, vaddr: number | bigint, vma: object | null): void {
  const call = enter(copy_user_highpage);
  checkUserPlace(call, vaddr, vma);
  copyWholePage(call, to, from);
}

/** As {@link copy_mc_highpage}, for a page that user space will see at `vaddr`. */
export function copy_mc_user_highpage(
  to: Page,
  from: Page,
  vaddr: number | bigint,
  vma: object | null,
): number {
  const call = enter(copy_mc_user_highpage);
  checkUserPlace(call, vaddr, vma);
  return copyWholePage(call, to, from, true);
}

/** Writes a page's data cache back, as is due after a write that user space will read. The model counts it. */
export function flush_dcache_page(page: Page): void {
  const call = enter(flush_dcache_page);
  checkPage(call, page);
  call.kernel.stats.cacheFlushes++;
}

/** As {@link flush_dcache_page}, for a whole folio. */
export function flush_dcache_folio(folio: Folio): void {
  const call = enter(flush_dcache_folio);
  checkFolio(call, folio);
  call.kernel.stats.cacheFlushes++;
}
