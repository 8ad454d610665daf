import { KernelError } from "../base/kernel-error.js";
import type { Call } from "../checks/call.js";
import { checkIsPage, checkPage, checkSameMachine } from "../checks/check-page.js";
import { yieldsAnyway } from "../checks/disturb.js";
import { enter, enterToSleep } from "../checks/enter.js";
import { noteDeprecated } from "../checks/report.js";
import { checkMayLockPool, checkMaySleep, unmapThenCheckContext } from "../checks/sleeping.js";
import { reportMismatch, unmapPage } from "../checks/unmap.js";
import { checkAddress } from "../checks/validity.js";
import { Mapping } from "../mapping/mapping.js";
import type { Pool } from "../mapping/pool.js";
import type { Page } from "../memory/page.js";
import { Address } from "./address.js";

function track(call: Call, page: Page, poolSlot: number | undefined): Address {
  const { space } = call.kernel;
  const base = poolSlot === undefined ? space.directAddress(page.pfn) : space.pool!.addressOf(poolSlot);
  const mapping = new Mapping(call, call.keep(), "kmap", [page], base);
  mapping.poolSlot = poolSlot;
  space.add(mapping);
  return new Address(mapping);
}

async function mapGlobally(call: Call, page: Page): Promise<Address> {
  const { kernel, task } = call;
  const { site } = call.keep();
  const queue = page.allocation.isHighmem ? kernel.poolQueue : null;
  if (yieldsAnyway(call)) await kernel.scheduler.yield(task, call);
  for (;;) {
    checkPage(call, page); // Again after each sleep: another task may have freed it.
    const slot = queue?.acquire(page.pfn);
    if (!queue || slot !== undefined) return track(call, page, slot);
    await queue.wait(task, page, site, call);
  }
}

function unmapGlobally(call: Call, page: Page): void {
  unmapThenCheckContext(call, call.name, () => unmapArgument(call, page));
}

function unmapArgument(call: Call, page: unknown): void {
  if (page instanceof Address) {
    checkAddress(call, page, "page");
    const { mapping } = page;
    const meant = mapping.kind === "direct" ? undefined : mapping.holder;
    return reportMismatch(call, "is given an address instead of a page", meant);
  }
  checkIsPage(call.name, page);
  checkSameMachine(call, page.allocation, "page");
  unmapPage(call, page);
}

function requirePool(call: Call, page: Page): Pool {
  checkPage(call, page);
  const { space, config } = call.kernel;
  const { pool } = space;
  if (!pool) throw new KernelError(`${call.name}: ${config.preset} has no highmem, and so no such function`);
  return pool;
}

/**
 * Maps a page at an address that every context may use. Sleeps while the pool is full.
 * @deprecated Use `kmap_local_page`, if the address stays in the calling context.
 */
export function kmap(page: Page): Promise<Address> {
  return enterToSleep(kmap, async (call) => {
    checkPage(call, page);
    noteDeprecated(call);
    checkMaySleep(call);
    return mapGlobally(call, page);
  });
}

/**
 * Ends a {@link kmap}, from any task and in any order. It takes the page, not the address.
 * @deprecated Use `kmap_local_page` and `kunmap_local`.
 */
export function kunmap(page: Page): void {
  unmapGlobally(enter(kunmap), page);
}

/** The pool half of {@link kmap}. Only for a highmem page; end it with {@link kunmap_high}. */
export function kmap_high(page: Page): Promise<Address> {
  return enterToSleep(kmap_high, async (call) => {
    requirePool(call, page);
    if (!page.allocation.isHighmem) throw new RangeError("kmap_high: page must be in highmem");
    checkMaySleep(call);
    return mapGlobally(call, page);
  });
}

/** ARM only. Shares the page's pool slot without sleeping, or gives null. End it with {@link kunmap_high}. */
export function kmap_high_get(page: Page): Address | null {
  const call = enter(kmap_high_get);
  const pool = requirePool(call, page);
  const { preset, kmapHighGet } = call.kernel.config;
  if (preset !== "arm")
    throw new KernelError(`kmap_high_get: only arm has this function, and this is ${preset}`);
  const slot = kmapHighGet ? pool.share(page.pfn) : undefined;
  return slot === undefined ? null : track(call, page, slot);
}

/** Ends a {@link kmap_high} or a {@link kmap_high_get}. An interrupt may call it only with `kmapHighGet`. */
export function kunmap_high(page: Page): void {
  unmapGlobally(enter(kunmap_high), page);
}

/** Frees the pool's idle slots now, with one TLB flush on all CPUs if there were any. */
export function kmap_flush_unused(): void {
  const call = enter(kmap_flush_unused);
  checkMayLockPool(call);
  call.kernel.space.pool?.flushUnused();
}
