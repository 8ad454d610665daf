import { checkInteger } from "../arguments.js";
import { type Call, enter, enterQuietly } from "../call.js";
import { type Bytes, checkBytes, copy, fill, gather, reach, slice } from "../mapping/access.js";
import { Address } from "../mapping/address.js";
import { bytesAt, forEachChunk, overruns, whileMapped } from "../mapping/borrow.js";
import { isMappedByPage, mapLocal } from "../mapping/map-local.js";
import type { Mapping } from "../mapping/mapping.js";
import { release } from "../mapping/release.js";
import { orderFault } from "../mapping/unmap.js";
import { checkAddress } from "../mapping/validity.js";
import { checkFolio, checkPage, checkRange } from "../memory/check-page.js";
import type { Folio, Page } from "../memory/page.js";
import { report } from "../report/report.js";
import { PAGE_SIZE, hex } from "../units.js";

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

  const { slots, stats, memory } = call.kernel;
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

function remap(call: Call, mapping: Mapping, page: Page): Address {
  release(call, mapping);
  return new Address(mapLocal(call, mapping.kind === "atomic" ? "atomic" : "local", page));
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

/**
 * Zeroes a folio from `offset` to its end. `kaddr` is the address of that byte, in the newest local mapping.
 * It may unmap `kaddr` and map later pages, so unmap the address that it gives instead.
 */
export function folio_zero_tail(folio: Folio, offset: number, kaddr: Address): Address {
  const call = enterQuietly(folio_zero_tail);
  checkFolio(call, folio);
  const { allocation } = folio;
  checkInteger(call.name, "offset", offset, 0, allocation.size);
  checkAddress(call, kaddr, "kaddr");
  const { mapping } = kaddr;
  const mappedFrom = (mapping.page.pfn - folio.pfn) * PAGE_SIZE;
  if (!mapping.isLocal || mapping.page.allocation !== allocation || mappedFrom + kaddr.offset !== offset) {
    throw new RangeError(
      `folio_zero_tail: ${hex(kaddr.value)} is not a local address of byte ${offset} of the folio`,
    );
  }
  const restOfPage = reach(call, "writes", kaddr, Math.max(PAGE_SIZE - kaddr.offset, 0));
  if (mapping.state !== "live" || mapping.context !== call.context) return kaddr;
  const laterPages = Array.from({ length: 2 ** folio.order }, (_, i) => allocation.page(i)).slice(
    mappedFrom / PAGE_SIZE + 1,
  );
  // Reported for lowmem too, where nothing is remapped.
  const disorder = laterPages.length > 0 ? orderFault(call, mapping) : undefined;
  if (disorder) report(call, disorder);

  fill(restOfPage, 0);
  let current = kaddr;
  for (const page of laterPages) {
    if (isMappedByPage(call, allocation)) current = remap(call, current.mapping, page);
    call.kernel.memory.frame(page.pfn).fill(0);
  }
  call.kernel.stats.cacheFlushes++;
  return current;
}

/** Copies `len` bytes into a folio at `offset`, and zeroes the rest of it. Earlier bytes are kept. */
export function folio_fill_tail(folio: Folio, offset: number, from: Bytes, len: number): void {
  const call = enter(folio_fill_tail);
  checkFolio(call, folio);
  checkRange(call, offset, len);
  checkBytes(call, from, "from", len);
  const { size } = folio.allocation;
  if (overruns(call, offset + len, size, "folio")) return;
  const tail = gather([...reach(call, "reads", from, len), new Uint8Array(size - offset - len)]);
  forEachChunk(call, folio.allocation, offset, tail.length, (chunk, done, n) =>
    copy(chunk, [slice(tail, done, n)]),
  );
  call.kernel.stats.cacheFlushes++;
}
