import assert from "node:assert/strict";
import { GFP_HIGHUSER, alloc_page, clear_highpage } from "eslint-plugin-kmap/runtime";
import { distinctWords, firstKeys, rebuild, stream, writeParity } from "./parity.js";
import { Store } from "./store.js";

export async function main(): Promise<void> {
  const store = new Store();
  for (let key = 1; key <= 14; key++) store.put(key, key * 100);
  store.delete(3);
  assert.throws(() => store.put(0, 1), RangeError);
  assert.equal(store.get(9), 900);
  assert.equal(store.get(3), undefined);
  assert.deepEqual(store.getMany(1, 2, 12), [100, 200, 1200]);
  assert.throws(() => store.getMany(1, 3), RangeError);
  assert.ok(store.everHeld(3));
  store.compact();
  assert.ok(!store.everHeld(3));

  const [first, second] = store.segment.pages;
  const parity = alloc_page(GFP_HIGHUSER)!;
  writeParity(parity, [first!, second!]);
  clear_highpage(first!);
  assert.equal(distinctWords(first!), 1);
  rebuild(first!, [parity, second!]);
  assert.deepEqual(firstKeys(store.segment.pages), [1, 10]);

  for await (const bytes of stream(store.segment.pages)) {
    assert.equal(bytes[0], 1);
    break;
  }
}
