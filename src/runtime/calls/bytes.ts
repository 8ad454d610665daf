import { checkFits, checkInteger } from "../base/arguments.js";
import { checkBytes, copy, fill, gather, reach } from "../checks/access.js";
import type { Call } from "../checks/call.js";
import { enterQuietly } from "../checks/enter.js";
import type { Bytes } from "./address.js";

function move(call: Call, dst: Bytes, src: Bytes, n: number): void {
  checkInteger(call.name, "n", n);
  checkBytes(call, dst, "dst", n);
  checkBytes(call, src, "src", n);
  copy(reach(call, "writes", dst, n), reach(call, "reads", src, n));
}

/** Copies `n` bytes. */
export function memcpy(dst: Bytes, src: Bytes, n: number): void {
  move(enterQuietly(memcpy), dst, src, n);
}

/** Copies `n` bytes between ranges that may overlap. */
export function memmove(dst: Bytes, src: Bytes, n: number): void {
  move(enterQuietly(memmove), dst, src, n);
}

/** Compares `n` bytes: -1 if `a` sorts first, 1 if `b` does, and 0 if they are equal. */
export function memcmp(a: Bytes, b: Bytes, n: number): number {
  const call = enterQuietly(memcmp);
  checkInteger(call.name, "n", n);
  checkBytes(call, a, "a", n);
  checkBytes(call, b, "b", n);
  return Buffer.compare(gather(reach(call, "reads", a, n)), gather(reach(call, "reads", b, n)));
}

/** Sets `n` bytes to `byte`. */
export function memset(addr: Bytes, byte: number, n: number): void {
  const call = enterQuietly(memset);
  checkInteger(call.name, "n", n);
  checkFits(call.name, "byte", byte, 8);
  checkBytes(call, addr, "addr", n);
  fill(reach(call, "writes", addr, n), byte);
}
