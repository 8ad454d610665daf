import assert from "node:assert/strict";
import {
  type Page,
  GFP_HIGHUSER,
  PAGE_SIZE,
  __GFP_ZERO,
  alloc_page,
  memset_page,
  memzero_page,
} from "eslint-plugin-kmap/runtime";
import { createBacking } from "./backing.js";
import { SwapCache } from "./cache.js";
import { SameFilled, ZeroTail } from "./compressors.js";
import { Pool } from "./pool.js";

function filled(length: number, byte: number): Page {
  const page = alloc_page(GFP_HIGHUSER | __GFP_ZERO)!;
  memset_page(page, 0, byte, length);
  return page;
}

export async function main(): Promise<void> {
  const cache = new SwapCache(new Pool(1), [new SameFilled(), new ZeroTail(3000)], createBacking(2));
  const scratch = filled(0, 0);

  assert.equal(await cache.store(1, filled(PAGE_SIZE, 7)), "pool");
  assert.equal(await cache.store(2, filled(PAGE_SIZE, 7)), "pool");
  assert.equal(await cache.store(3, filled(2500, 9)), "pool");
  assert.equal(await cache.store(4, filled(2500, 8)), "device");
  assert.equal(await cache.store(5, filled(3500, 6)), "device");
  await assert.rejects(cache.store(6, filled(3500, 5)), /full/);

  for (const slot of [1, 3, 5]) assert.ok(await cache.load(slot, scratch));
  assert.ok(!(await cache.load(6, scratch)));
  assert.deepEqual(cache.duplicatesOf(1), [2]);

  const { page, offset, length } = cache.handleOf(3)!;
  memzero_page(page, offset + length - 1, 1);
  await assert.rejects(cache.load(3, scratch), /damaged/);
  memzero_page(page, cache.handleOf(2)!.offset - 2, 2);
  assert.throws(() => cache.duplicatesOf(1), /does not fit/);
}
