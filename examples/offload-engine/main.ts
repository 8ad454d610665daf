import assert from "node:assert/strict";
import { GFP_HIGHUSER, alloc_page } from "eslint-plugin-kmap/runtime";
import { EINVAL, ENOSPC } from "./commands.js";
import { addToRegister, probe, readRegister, run } from "./engine.js";

export async function main(): Promise<void> {
  const engine = probe();
  const plain = alloc_page(GFP_HIGHUSER)!;
  const packed = alloc_page(GFP_HIGHUSER)!;
  const copy = alloc_page(GFP_HIGHUSER)!;

  const results = await run(engine, [
    { op: "fill", to: plain, from: plain, length: 600, value: 1 },
    { op: "fill", to: plain, from: plain, length: 300, value: 2, mapper: "pinned" },
    { op: "fill", to: plain, from: plain, length: 100, value: 3, mapper: "shared" },
    { op: "fill", to: plain, from: plain, length: 100, value: 256, mapper: "shared" },
    { op: "encode", to: packed, from: plain, length: 600, codec: "runs" },
    { op: "decode", to: copy, from: packed, length: 8, codec: "runs" },
    { op: "compare", to: copy, from: plain, length: 600 },
    { op: "comparePinned", to: copy, from: plain, length: 600 },
    { op: "decode", to: copy, from: packed, length: 7, codec: "runs" },
    { op: "encode", to: packed, from: plain, length: 600, value: 16 },
    { op: "find", to: plain, from: plain, length: 600, value: 2 },
    { op: "find", to: plain, from: plain, length: 600, value: 9 },
    { op: "shuffle", to: plain, from: plain, length: 600 },
  ]);

  assert.deepEqual(results, [600, 300, 100, EINVAL, 8, 600, 0, 0, -5, ENOSPC, 100, -1, EINVAL]);
  assert.equal(readRegister(engine, "completed"), 9);
  assert.equal(readRegister(engine, "failed"), 4);
  assert.throws(() => addToRegister(engine, "version", 1), /read-only/);
}
