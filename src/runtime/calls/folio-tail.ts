import { checkInteger } from "../base/arguments.js";
import { hex } from "../base/format.js";
import { PAGE_SIZE } from "../base/units.js";
import { checkBytes, copy, fill, gather, reach, slice } from "../checks/access.js";
import { forEachChunk, overruns } from "../checks/borrow.js";
import type { Call } from "../checks/call.js";
import { checkFolio, checkRange } from "../checks/check-page.js";
import { enter, enterQuietly } from "../checks/enter.js";
import { isMappedByPage, mapLocal } from "../checks/map-local.js";
import { report } from "../checks/report.js";
import { orderFault, release } from "../checks/unmap.js";
import { checkAddress } from "../checks/validity.js";
import type { Mapping } from "../mapping/mapping.js";
import type { Folio, Page } from "../memory/page.js";
import { Address, type Bytes } from "./address.js";

function remap(call: Call, mapping: Mapping, page: Page): Address {
  release(call, mapping);
  return new Address(mapLocal(call, mapping.kind === "atomic" ? "atomic" : "local", page));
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
  // From a page's edge, the kernel zeroes a whole page through `kaddr`. Only at the folio's end is nothing left.
  const length = offset === allocation.size ? 0 : PAGE_SIZE - (offset % PAGE_SIZE);
  const restOfPage = reach(call, "writes", kaddr, length);
  if (mapping.state !== "live" || mapping.context !== call.context) return kaddr;
  const laterPages = Array.from({ length: 2 ** folio.order }, (_, i) => allocation.page(i)).slice(
    Math.floor(offset / PAGE_SIZE) + 1,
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
