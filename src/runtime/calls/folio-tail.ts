import { checkInteger } from "../arguments.js";
import { type Call, enter, enterQuietly } from "../call.js";
import { hex } from "../format.js";
import { type Bytes, checkBytes, copy, fill, gather, reach, slice } from "../mapping/access.js";
import { Address } from "../mapping/address.js";
import { forEachChunk, overruns } from "../mapping/borrow.js";
import { isMappedByPage, mapLocal } from "../mapping/map-local.js";
import type { Mapping } from "../mapping/mapping.js";
import { release } from "../mapping/release.js";
import { orderFault } from "../mapping/unmap.js";
import { checkAddress } from "../mapping/validity.js";
import { checkFolio, checkRange } from "../memory/check-page.js";
import type { Folio, Page } from "../memory/page.js";
import { report } from "../report/report.js";
import { PAGE_SIZE } from "../units.js";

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
