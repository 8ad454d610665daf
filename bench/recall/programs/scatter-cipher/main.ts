import assert from "node:assert/strict";
import { GFP_HIGHUSER, alloc_page, memset_page } from "eslint-plugin-kmap/runtime";
import { encrypt, encryptPair } from "./cipher.js";
import { Algorithm, Digest, digestOf } from "./digest.js";
import { Keyring } from "./keys.js";
import { type Segment, copyOut } from "./walk.js";

function list(...lengths: number[]): Segment[] {
  return lengths.map((length) => {
    const page = alloc_page(GFP_HIGHUSER)!;
    memset_page(page, 8, 1, length);
    return { page, offset: 8, length };
  });
}

export async function main(): Promise<void> {
  const keys = new Keyring();
  assert.ok((await keys.add("disk", new Uint8Array(16).fill(3))).ok);
  assert.ok(!(await keys.add("short", new Uint8Array(3))).ok);
  const request = { key: "disk", source: list(40, 24), target: list(10, 54), length: 64 };

  assert.deepEqual(await encrypt(keys, request), { ok: true, value: 64 });
  assert.deepEqual(await encrypt(keys, { ...request, atomic: true }), { ok: true, value: 64 });
  assert.equal(copyOut(request.target, 20)[15], 2);
  assert.ok(!(await encrypt(keys, { ...request, target: list(10) })).ok);
  assert.ok(!(await encrypt(keys, { ...request, key: "none" })).ok);
  assert.deepEqual(await encryptPair(keys, request, request), { ok: true, value: 128 });

  const digest = new Digest(Algorithm.Sum);
  assert.equal(digestOf(request.target, digest), 128);
  assert.throws(() => digestOf(request.target, digest), /finished/);
  await keys.revoke("disk");
  assert.ok(!(await encrypt(keys, request)).ok);
}
