import { checkChoice, checkInteger } from "../base/arguments.js";
import { hex } from "../base/format.js";
import { PAGE_SIZE } from "../base/units.js";
import type { Call } from "../checks/call.js";
import { checkFolio, checkPage, pageOfFrame } from "../checks/check-page.js";
import { enter, enterQuietly } from "../checks/enter.js";
import { mapLocal } from "../checks/map-local.js";
import { checkAllocated, dropReference } from "../checks/references.js";
import { noteDeprecated, report } from "../checks/report.js";
import { unmapAddress } from "../checks/unmap.js";
import type { Allocation, Folio, Page } from "../memory/page.js";
import { Address } from "./address.js";

/** The protection of a mapping that can be read and written. */
export const PAGE_KERNEL = "read-write";
/** The protection of a mapping that can only be read. */
export const PAGE_KERNEL_RO = "read-only";
/** What the `_prot` calls take. */
type Protection = typeof PAGE_KERNEL | typeof PAGE_KERNEL_RO;

function mapWithProtection(call: Call, kind: "local" | "atomic", page: Page, prot: Protection): Address {
  checkPage(call, page);
  checkChoice(call.name, "prot", prot, [PAGE_KERNEL, PAGE_KERNEL_RO]);
  const mapping = mapLocal(call, kind, page);
  mapping.isReadOnly = prot === PAGE_KERNEL_RO && mapping.hasLocalSlot;
  return new Address(mapping);
}

/** Maps a page for the calling context only. Unmap with {@link kunmap_local}, newest first. */
export function kmap_local_page(page: Page): Address {
  const call = enter(kmap_local_page);
  checkPage(call, page);
  return new Address(mapLocal(call, "local", page));
}

/** Maps the one page of a folio that holds byte `offset`, and gives that byte's address. */
export function kmap_local_folio(folio: Folio, offset: number): Address {
  const call = enter(kmap_local_folio);
  checkFolio(call, folio);
  checkInteger(call.name, "offset", offset, 0, folio.allocation.size - 1);
  const page = folio.allocation.page(Math.floor(offset / PAGE_SIZE));
  return new Address(mapLocal(call, "local", page), offset % PAGE_SIZE);
}

/** As {@link kmap_local_page}. `prot` applies only if the page takes a slot. */
export function kmap_local_page_prot(page: Page, prot: Protection): Address {
  return mapWithProtection(enter(kmap_local_page_prot), "local", page, prot);
}

/** As {@link kmap_local_page}, by frame number. Where there are slots it takes one, even for lowmem. */
export function kmap_local_pfn(pfn: number): Address {
  const call = enter(kmap_local_pfn);
  return new Address(mapLocal(call, "local", pageOfFrame(call, pfn), "always"));
}

/** As {@link kmap_local_page} for a lowmem page, and null for a highmem one. It never takes a slot. */
export function kmap_local_page_try_from_panic(page: Page): Address | null {
  const call = enter(kmap_local_page_try_from_panic);
  checkPage(call, page);
  return page.allocation.isHighmem ? null : new Address(mapLocal(call, "local", page, "never"));
}

/** Ends the newest local mapping. `addr` is any address inside its page. */
export function kunmap_local(addr: Address): void {
  unmapAddress(enterQuietly(kunmap_local), "local", addr);
}

/**
 * Maps a page as {@link kmap_local_page} does, and disables page faults and preemption until the unmap.
 * @deprecated Use {@link kmap_local_page}, and disable only what the code relies on.
 */
export function kmap_atomic(page: Page): Address {
  const call = enter(kmap_atomic);
  checkPage(call, page);
  noteDeprecated(call);
  return new Address(mapLocal(call, "atomic", page));
}

/** As {@link kmap_atomic}. `prot` applies only if the page takes a slot. */
export function kmap_atomic_prot(page: Page, prot: Protection): Address {
  return mapWithProtection(enter(kmap_atomic_prot), "atomic", page, prot);
}

/** As {@link kmap_atomic}, by frame number. Where there are slots it takes one, even for lowmem. */
export function kmap_atomic_pfn(pfn: number): Address {
  const call = enter(kmap_atomic_pfn);
  return new Address(mapLocal(call, "atomic", pageOfFrame(call, pfn), "always"));
}

/**
 * Ends the newest atomic mapping. `addr` is any address inside its page.
 * @deprecated Use {@link kmap_local_page} and {@link kunmap_local}.
 */
export function kunmap_atomic(addr: Address): void {
  unmapAddress(enterQuietly(kunmap_atomic), "atomic", addr);
}

function unmapAndPut(call: Call, allocation: Allocation, addr: Address): void {
  checkAllocated(call, allocation);
  const { violations } = call.kernel;
  const before = violations.length;
  unmapAddress(call, "local", addr);
  // The kernel does not compare the two, and drops a reference that belongs to someone else.
  if (
    violations.length === before &&
    addr instanceof Address &&
    addr.mapping.page.allocation !== allocation
  ) {
    report(call, {
      rule: "no-mismatched-unmap",
      summary: `${call.name}() is given frame ${hex(allocation.pfn)} and an address of another folio`,
      help: "pass the page or folio that was mapped",
      mapping: addr.mapping,
    });
  }
  dropReference(call, allocation);
}

/** {@link kunmap_local}, then `folio_put`. */
export function folio_release_kmap(folio: Folio, addr: Address): void {
  const call = enterQuietly(folio_release_kmap);
  checkFolio(call, folio);
  unmapAndPut(call, folio.allocation, addr);
}

/** {@link kunmap_local}, then `put_page`. */
export function unmap_and_put_page(page: Page, addr: Address): void {
  const call = enterQuietly(unmap_and_put_page);
  checkPage(call, page);
  unmapAndPut(call, page.allocation, addr);
}
