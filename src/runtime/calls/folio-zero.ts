import { checkInteger } from "../base/arguments.js";
import { PAGE_SIZE } from "../base/units.js";
import { fill } from "../checks/access.js";
import { bytesAt, overruns, whileMapped } from "../checks/borrow.js";
import type { Call } from "../checks/call.js";
import { checkFolio, checkPage } from "../checks/check-page.js";
import { enter } from "../checks/enter.js";
import type { Folio, Page } from "../memory/page.js";

type Segment = readonly [start: number, end: number];

function zeroSegments(call: Call, first: Page, segments: readonly Segment[]): void {
  checkPage(call, first);
  for (const [start, end] of segments) {
    checkInteger(call.name, "a range's start", start);
    checkInteger(call.name, "a range's end", end);
  }
  // A head page stands for its whole folio.
  const size = first.pfn === first.allocation.pfn ? first.allocation.size : PAGE_SIZE;
  if (segments.some(([, end]) => overruns(call, end, size, size > PAGE_SIZE ? "folio" : "page"))) return;

  const { space, stats, memory } = call.kernel;
  const { slots } = space;
  const bytesPerMapping = slots ? PAGE_SIZE : size;
  for (let base = 0; base < size; base += bytesPerMapping) {
    const pieces = segments.flatMap(([start, end]) => {
      const from = Math.max(start, base);
      return bytesAt(call, first, from, Math.min(end, base + bytesPerMapping) - from);
    });
    if (slots && pieces.length === 0) continue;
    whileMapped(call, memory.pageAt(first.pfn + base / PAGE_SIZE), () => fill(pieces, 0));
    stats.cacheFlushes += bytesPerMapping / PAGE_SIZE;
  }
}

function headOf(call: Call, folio: Folio): Page {
  checkFolio(call, folio);
  return folio.allocation.page(0);
}

function segmentOfLength(call: Call, start: number, length: number): Segment {
  checkInteger(call.name, "start", start);
  checkInteger(call.name, "length", length);
  return [start, start + length];
}

/** Zeroes two ranges of a folio. Ends are exclusive, and a range that does not start before its end is empty. */
export function folio_zero_segments(
  folio: Folio,
  start1: number,
  xend1: number,
  start2: number,
  xend2: number,
): void {
  const call = enter(folio_zero_segments);
  zeroSegments(call, headOf(call, folio), [
    [start1, xend1],
    [start2, xend2],
  ]);
}

/** Zeroes a folio from `start` up to `xend`, which is excluded. */
export function folio_zero_segment(folio: Folio, start: number, xend: number): void {
  const call = enter(folio_zero_segment);
  zeroSegments(call, headOf(call, folio), [[start, xend]]);
}

/** Zeroes `length` bytes of a folio. */
export function folio_zero_range(folio: Folio, start: number, length: number): void {
  const call = enter(folio_zero_range);
  zeroSegments(call, headOf(call, folio), [segmentOfLength(call, start, length)]);
}

/** As {@link folio_zero_segments}. A head page stands for its folio, and any other for itself. */
export function zero_user_segments(
  page: Page,
  start1: number,
  end1: number,
  start2: number,
  end2: number,
): void {
  zeroSegments(enter(zero_user_segments), page, [
    [start1, end1],
    [start2, end2],
  ]);
}

/** As {@link zero_user_segments}, with one range. */
export function zero_user_segment(page: Page, start: number, end: number): void {
  zeroSegments(enter(zero_user_segment), page, [[start, end]]);
}

/** As {@link zero_user_segment}, with a size instead of an end. */
export function zero_user(page: Page, start: number, size: number): void {
  const call = enter(zero_user);
  zeroSegments(call, page, [segmentOfLength(call, start, size)]);
}
