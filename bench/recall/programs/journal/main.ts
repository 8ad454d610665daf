import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { CorruptBlock } from "./block.js";
import { Journal } from "./journal.js";
import { format, mount, mountCount } from "./superblock.js";
import { Volume } from "./volume.js";

export async function main(): Promise<void> {
  using log = new Volume(4);
  using data = new Volume(4);
  const journal = new Journal(log, data);
  const bytes = Uint8Array.of(1, 2, 3);

  await assert.rejects(mount(data.page(0)), /not a journalled volume/);
  format(data.page(0));
  using mounted = await mount(data.page(0));
  assert.ok(mounted);
  await assert.rejects(mount(data.page(0)), /busy/);
  assert.equal(mountCount(data.page(0)), 1);

  journal.commit([
    { block: 1, offset: 0, bytes },
    { block: 2, offset: 0, bytes },
  ]);
  assert.equal(await journal.replay(), 2);
  assert.deepEqual([...data.read(1, 0, 3)], [1, 2, 3]);
  assert.ok(data.sameBlocks(1, 2));
  assert.throws(() => data.sameBlocks(1, 9), RangeError);

  assert.throws(() => journal.commit([{ block: 1, offset: 4092, bytes }]), RangeError);
  journal.commit([{ block: 3, offset: 8, bytes }]);
  log.flipBit(1);
  assert.equal(await journal.replay(), 0);
  data.flipBit(2);
  assert.throws(() => data.read(2, 0, 1), CorruptBlock);

  await data.backUp(() => setImmediate());
  await assert.rejects(
    data.backUp(() => Promise.reject(new Error("the link is down"))),
    /link/,
  );
}
