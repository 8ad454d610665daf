import { hex } from "../base/format.js";
import { BIG_PAGE_SIZE, PAGE_SIZE } from "../base/units.js";
import type { Call } from "../checks/call.js";
import { checkPage } from "../checks/check-page.js";
import { enter } from "../checks/enter.js";
import { report } from "../checks/report.js";
import { checkAddress, validityFault } from "../checks/validity.js";
import { contains } from "../config/layout.js";
import { Mapping } from "../mapping/mapping.js";
import type { Page } from "../memory/page.js";
import { Address } from "./address.js";

function directAddressOf(call: Call, { allocation, pfn }: Page): Address {
  const mapping = new Mapping(
    call,
    call,
    "direct",
    [allocation.page(0)],
    call.kernel.space.directAddress(allocation.pfn),
  );
  return new Address(mapping, (pfn - allocation.pfn) * PAGE_SIZE);
}

/** A pool address that nobody holds. It reaches whatever the slot shows when it is used. */
function unheldAddress(call: Call, page: Page, base: bigint): Address {
  const mapping = new Mapping(call, call, "direct", [page], base);
  mapping.state = "reclaimed";
  return new Address(mapping);
}

/**
 * The address that a page already has: its direct one, or the one from `kmap()`. Null if it has neither.
 * For a page that may be in highmem it is right only while `kmap()` holds the page.
 */
export function page_address(page: Page): Address | null {
  const call = enter(page_address);
  checkPage(call, page);
  const { pool, globals } = call.kernel.space;
  const { isHighmem, mayBeHighmem } = page.allocation;
  if (!isHighmem && !mayBeHighmem) return directAddressOf(call, page);

  const held = globals.kmapOf(page.pfn);
  const slot = pool?.slotOfFrame.get(page.pfn);
  const isSetByHand = slot !== undefined && pool?.frameIn(slot) !== page.pfn;
  if (!held && !isSetByHand) {
    report(call, {
      rule: "no-highmem-page-address",
      summary: `page_address() is given frame ${hex(page.pfn)}, which may be in highmem and which kmap() has not mapped`,
      help: "map the page with kmap_local_page(), or allocate it with GFP_KERNEL",
    });
  }
  if (held && held.poolSlot === slot) return new Address(held);
  if (!isHighmem) return directAddressOf(call, page);
  return pool && slot !== undefined ? unheldAddress(call, page, pool.addressOf(slot)) : null;
}

/** Sets or clears the pool address that {@link page_address} reports for a highmem page. It maps nothing. */
export function set_page_address(page: Page, virtual: Address | null): void {
  const call = enter(set_page_address);
  checkPage(call, page);
  if (virtual !== null) checkAddress(call, virtual, "virtual");
  const { layout, space } = call.kernel;
  const { pool } = space;
  if (!pool) return;
  if (!page.allocation.isHighmem) throw new RangeError("set_page_address: page must be in highmem");
  if (virtual === null) pool.slotOfFrame.delete(page.pfn);
  else if (contains(layout.pool, virtual.value)) pool.slotOfFrame.set(page.pfn, pool.slotAt(virtual.value));
  else throw new RangeError(`set_page_address: ${hex(virtual.value)} is not in the kmap pool`);
}

/** The page behind a direct, `kmap` or local address. As in the kernel, the last two draw a warning. */
export function kmap_to_page(addr: Address): Page {
  const call = enter(kmap_to_page);
  checkAddress(call, addr);
  const { mapping, offset } = addr;
  if (mapping.kind === "vmap" || offset < 0 || offset >= mapping.size) {
    throw new RangeError(
      `kmap_to_page: ${hex(addr.value)} is not in a page of the direct map or of a kmap call`,
    );
  }
  const fault = validityFault(call, mapping, "looks up");
  if (fault) report(call, fault);
  if (mapping.hasLocalSlot || mapping.poolSlot !== undefined) {
    call.kernel.warnings.add("kmap_to_page() was called on a highmem mapping; keep the page instead");
  }
  return mapping.kind === "direct"
    ? mapping.page.allocation.page(Math.floor(offset / PAGE_SIZE))
    : mapping.page;
}

/** Whether an address is in the pool or the local slots, mapped or not. Like the kernel's, it misses the top slot. */
export function is_kmap_addr(addr: Address): boolean {
  const call = enter(is_kmap_addr);
  checkAddress(call, addr);
  const { pool, localSlots } = call.kernel.layout;
  const { value } = addr;
  return contains(pool, value) || (contains(localSlots, value) && value < localSlots.end - BIG_PAGE_SIZE);
}
