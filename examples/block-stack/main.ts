import assert from "node:assert/strict";
import {
  GFP_HIGHUSER,
  PAGE_SIZE,
  alloc_page,
  kmap_local_page,
  kunmap_local,
  memset,
} from "eslint-plugin-kmap/runtime";
import { MemoryDevice } from "./memory-device.js";
import { RequestQueue } from "./queue.js";
import { CryptDevice, MirrorDevice } from "./targets.js";

export async function main(): Promise<void> {
  const [first, second] = [new MemoryDevice(32), new MemoryDevice(32)];
  const mirror = new MirrorDevice(first, second);
  const disk = new CryptDevice(mirror, 0x5eed);
  const queue = new RequestQueue(disk);
  const pages = [alloc_page(GFP_HIGHUSER)!, alloc_page(GFP_HIGHUSER)!];
  for (const page of pages) {
    const addr = kmap_local_page(page);
    memset(addr, 7, PAGE_SIZE);
    addr.writeU16(510, 0xaa55);
    kunmap_local(addr);
  }

  assert.equal(await queue.submit({ direction: "write", sector: 0, count: 16, pages }), 16);
  assert.equal(await queue.submit({ direction: "write", sector: 30, count: 4, pages }), 2);
  assert.equal(await queue.submit({ direction: "read", sector: 12, count: 10, pages }), 10);
  assert.ok(queue.hasBootSignature(pages[0]!));
  assert.ok(mirror.scrub(1));

  first.badSectors.add(1);
  assert.ok(!mirror.scrub(1));
  assert.equal(await queue.submit({ direction: "read", sector: 0, count: 4, pages }), 4);

  first.badSectors.add(0);
  second.badSectors.add(0);
  assert.equal(await queue.submit({ direction: "read", sector: 0, count: 4, pages }), 0);
  assert.throws(() => queue.hasBootSignature(pages[0]!), /medium error/);
  disk.destroy();
}
