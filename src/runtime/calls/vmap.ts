import { wrongType } from "../base/arguments.js";
import { KernelError } from "../base/kernel-error.js";
import type { Call } from "../checks/call.js";
import { checkPage } from "../checks/check-page.js";
import { isMadeToFail } from "../checks/disturb.js";
import { enter } from "../checks/enter.js";
import { checkMaySleep, unmapThenCheckContext } from "../checks/sleeping.js";
import { unmapAddress } from "../checks/unmap.js";
import { Mapping } from "../mapping/mapping.js";
import type { VmallocSpace } from "../mapping/vmalloc.js";
import type { Page } from "../memory/page.js";
import { Address } from "./address.js";

function requireVmalloc({ kernel, name }: Call): VmallocSpace {
  if (!kernel.space.vmalloc) throw new KernelError(`${name}: a machine without an MMU cannot remap pages`);
  return kernel.space.vmalloc;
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
  if (isMadeToFail(call, "vmap")) return null;
  const base = vmalloc.map(pages.map(({ pfn }) => pfn));
  if (base === undefined) return null;
  const mapping = new Mapping(call, call.keep(), "vmap", [...pages], base);
  call.kernel.space.add(mapping);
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
