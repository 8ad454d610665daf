import { type Call, enter } from "../call.js";
import { Address } from "../mapping/address.js";
import { Mapping } from "../mapping/mapping.js";
import type { Pool } from "../mapping/pool.js";
import { reportMismatch, unmapPage } from "../mapping/unmap.js";
import { checkAddress } from "../mapping/validity.js";
import { checkIsPage, checkPage, checkSameMachine } from "../memory/check-page.js";
import type { Page } from "../memory/page.js";
import { noteDeprecated } from "../report/report.js";
import { callerSite } from "../report/site.js";
import { checkMayLockPool, checkMaySleep, unmapThenCheckContext } from "../report/sleeping.js";

function track(call: Call, page: Page, poolSlot: number | undefined): Address {
  const { kernel } = call;
  const base = poolSlot === undefined ? kernel.directAddress(page.pfn) : kernel.pool!.addressOf(poolSlot);
  const mapping = new Mapping(call, "kmap", [page], base);
  mapping.poolSlot = poolSlot;
  kernel.globals.add(mapping);
  return new Address(mapping);
}

async function mapGlobally(call: Call, page: Page): Promise<Address> {
  const { kernel, task, site } = call;
  const pool = page.allocation.isHighmem ? kernel.pool : null;
  // Under `explore`, a call that may sleep sometimes does.
  if (kernel.disturb && kernel.scheduler.random?.oneIn(2)) await kernel.scheduler.yield(task);
  for (;;) {
    checkPage(call, page); // Again after each sleep: another task may have freed it.
    const slot = pool?.acquire(page.pfn);
    if (!pool || slot !== undefined) return track(call, page, slot);
    await pool.untilReleased(task, site);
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
  const { pool, config } = call.kernel;
  if (!pool) throw new Error(`${call.name}: ${config.preset} has no highmem, and so no such function`);
  return pool;
}

/**
 * Maps a page at an address that every context may use. Sleeps while the pool is full.
 * @deprecated Use `kmap_local_page`, if the address stays in the calling context.
 */
export async function kmap(page: Page): Promise<Address> {
  const call = enter(kmap, callerSite());
  checkPage(call, page);
  noteDeprecated(call);
  checkMaySleep(call);
  return mapGlobally(call, page);
}

/**
 * Ends a {@link kmap}, from any task and in any order. It takes the page, not the address.
 * @deprecated Use `kmap_local_page` and `kunmap_local`.
 */
export function kunmap(page: Page): void {
  unmapGlobally(enter(kunmap, callerSite()), page);
}

/** The pool half of {@link kmap}. Only for a highmem page; end it with {@link kunmap_high}. */
export async function kmap_high(page: Page): Promise<Address> {
  const call = enter(kmap_high);
  requirePool(call, page);
  if (!page.allocation.isHighmem) throw new RangeError("kmap_high: page must be in highmem");
  checkMaySleep(call);
  return mapGlobally(call, page);
}

/** ARM only. Shares the page's pool slot without sleeping, or gives null. End it with {@link kunmap_high}. */
export function kmap_high_get(page: Page): Address | null {
  const call = enter(kmap_high_get);
  const pool = requirePool(call, page);
  const { preset, kmapHighGet } = call.kernel.config;
  if (preset !== "arm") throw new Error(`kmap_high_get: only arm has this function, and this is ${preset}`);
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
  call.kernel.pool?.flushUnused();
}
