import type { Kernel } from "../kernel.js";
import { contains } from "../layout.js";
import { BIG_PAGE_SIZE } from "../units.js";

/** The frame that the page tables show at a page's address, whoever it was mapped for. */
export function translate(kernel: Kernel, pageAddress: bigint): number | undefined {
  const { layout, slots, pool, vmalloc, scheduler } = kernel;
  if (contains(layout.directMap, pageAddress)) {
    return Number((pageAddress - layout.directMap.start) / BIG_PAGE_SIZE);
  }
  if (contains(layout.localSlots, pageAddress)) return slots?.frameAt(pageAddress, scheduler.cpus.all);
  if (contains(layout.pool, pageAddress)) return pool?.frameIn(pool.slotAt(pageAddress));
  return contains(layout.vmalloc, pageAddress) ? vmalloc?.frameAt(pageAddress) : undefined;
}
