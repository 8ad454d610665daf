import { PAGE_SIZE } from "../base/units.js";
import { checkBytes, copy, gather, reach, slice } from "../checks/access.js";
import { bytesAt, forEachChunk, overruns, pageHolding, whileMapped } from "../checks/borrow.js";
import type { Call } from "../checks/call.js";
import { checkFolio, checkRange } from "../checks/check-page.js";
import { enter } from "../checks/enter.js";
import { isMappedByPage } from "../checks/map-local.js";
import type { Allocation, Folio } from "../memory/page.js";
import type { Bytes } from "./address.js";

function copyOut(call: Call, to: Bytes, folio: Allocation, offset: number, len: number): void {
  checkBytes(call, to, "to", len);
  const target = reach(call, "writes", to, len);
  const chunks: Uint8Array[] = [];
  forEachChunk(call, folio, offset, len, (chunk) => chunks.push(...chunk));
  copy(target, chunks);
}

/** Whether one mapping covers only one page of the folio. The checker holds every folio to that. */
export function folio_test_partial_kmap(folio: Folio): boolean {
  const call = enter(folio_test_partial_kmap);
  checkFolio(call, folio);
  return isMappedByPage(call, folio.allocation);
}

/** Copies out of a folio, across page edges. */
export function memcpy_from_folio(to: Bytes, folio: Folio, offset: number, len: number): void {
  const call = enter(memcpy_from_folio);
  checkFolio(call, folio);
  checkRange(call, offset, len);
  checkBytes(call, to, "to", len);
  if (!overruns(call, offset + len, folio.allocation.size, "folio"))
    copyOut(call, to, folio.allocation, offset, len);
}

/** Copies into a folio, across page edges, and flushes the data cache. */
export function memcpy_to_folio(folio: Folio, offset: number, from: Bytes, len: number): void {
  const call = enter(memcpy_to_folio);
  checkFolio(call, folio);
  checkRange(call, offset, len);
  checkBytes(call, from, "from", len);
  if (overruns(call, offset + len, folio.allocation.size, "folio")) return;
  const source = gather(reach(call, "reads", from, len));
  forEachChunk(call, folio.allocation, offset, len, (chunk, done, size) =>
    copy(chunk, [slice(source, done, size)]),
  );
  call.kernel.stats.cacheFlushes++;
}

/**
 * Copies from file position `pos` as far as one mapping reaches, which in highmem is the end of that page.
 * Gives the number of bytes copied, so call it in a loop.
 */
export function memcpy_from_file_folio(to: Bytes, folio: Folio, pos: number, len: number): number {
  const call = enter(memcpy_from_file_folio);
  checkFolio(call, folio);
  checkRange(call, pos, len, "pos");
  const { allocation } = folio;
  const reachable = isMappedByPage(call, allocation) ? PAGE_SIZE : allocation.size;
  const copied = Math.min(len, reachable - (pos % reachable));
  copyOut(call, to, allocation, pos % allocation.size, copied);
  return copied;
}

/** Copies from one folio to another, across page edges. Needs two free slots. */
export function memcpy_folio(
  dst_folio: Folio,
  dst_off: number,
  src_folio: Folio,
  src_off: number,
  len: number,
): void {
  const call = enter(memcpy_folio);
  checkFolio(call, dst_folio, "dst_folio");
  checkRange(call, dst_off, len, "dst_off");
  checkFolio(call, src_folio, "src_folio");
  checkRange(call, src_off, len, "src_off");
  const dst = dst_folio.allocation;
  const src = src_folio.allocation;
  if (overruns(call, dst_off + len, dst.size, "folio") || overruns(call, src_off + len, src.size, "folio"))
    return;
  const reachable = (folio: Allocation, offset: number): number =>
    folio.isHighmem ? PAGE_SIZE - (offset % PAGE_SIZE) : Infinity;
  let done = 0;
  do {
    const [to, from] = [dst_off + done, src_off + done];
    const size = Math.min(len - done, reachable(dst, to), reachable(src, from));
    const move = (): void =>
      copy(bytesAt(call, dst.page(0), to, size), bytesAt(call, src.page(0), from, size));
    whileMapped(call, pageHolding(dst, to), () => whileMapped(call, pageHolding(src, from), move));
    done += size;
  } while (done < len);
}
