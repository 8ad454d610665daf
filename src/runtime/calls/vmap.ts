import { wrongType } from "../arguments.js";
import { type Call, enter } from "../call.js";
import { Address } from "../mapping/address.js";
import { Mapping } from "../mapping/mapping.js";
import { unmapAddress } from "../mapping/unmap.js";
import type { VmallocSpace } from "../mapping/vmalloc.js";
import { checkPage } from "../memory/check-page.js";
import type { Page } from "../memory/page.js";
import { checkMaySleep, unmapThenCheckContext } from "../report/sleeping.js";

function requireVmalloc({ kernel, name }: Call): VmallocSpace {
  if (!kernel.vmalloc) throw new Error(`${name}: a machine without an MMU cannot remap pages`);
  return kernel.vmalloc;
}

/**
 * Maps pages side by side at an address that every context may use, with a guard page after them.
 * Null if there are no pages or no room. It takes no references.
 */
export function vmap(pages: readonly Page[]): Address | null {
  const call = enter(vmap);
  const given: unknown = pages;
  if (!Array.isArray(given)) throw wrongType("vmap", "pages", "an array of pages", pages);
  for (const [index, page] of pages.entries()) checkPage(call, page, `pages[${index}]`);
  const vmalloc = requireVmalloc(call);
  checkMaySleep(call);
  if (pages.length === 0 || pages.length > call.kernel.memory.totalPages) return null;
  const base = vmalloc.map(pages.map(({ pfn }) => pfn));
  if (base === undefined) return null;
  const mapping = new Mapping(call, "vmap", [...pages], base);
  call.kernel.globals.add(mapping);
  return new Address(mapping);
}

/** Ends a {@link vmap}. Null does nothing. The TLB flush comes later, together with others. */
export function vunmap(addr: Address | null): void {
  const call = enter(vunmap);
  requireVmalloc(call);
  unmapThenCheckContext(call, "vunmap", () => {
    if (addr !== null) unmapAddress(call, "vmap", addr);
  });
}
