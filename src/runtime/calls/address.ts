import { isUint8Array } from "node:util/types";
import { checkFits, checkInteger, wrongType } from "../base/arguments.js";
import type { Entry } from "../base/site.js";
import { type Pieces, copy, gather, reach } from "../checks/access.js";
import { enterQuietly } from "../checks/enter.js";
import { unmapThenCheckContext } from "../checks/sleeping.js";
import { unmapAddress } from "../checks/unmap.js";
import { checkAddress } from "../checks/validity.js";
import { Pointer } from "../mapping/pointer.js";

/* eslint-disable @typescript-eslint/unbound-method -- methods are passed only to name a stack frame */

/** What a C `char *` parameter takes: mapped memory, or a plain buffer. */
export type Bytes = Address | Uint8Array;

/**
 * A kernel virtual address. It is immutable and remembers its mapping, so a stale one is caught even after
 * its slot is reused. Integers are little-endian and need no alignment.
 */
export class Address extends Pointer {
  /** The address `n` bytes on, or back if `n` is negative. Only using it is checked. */
  add(n: number): Address {
    checkInteger("add", "n", n, Number.MIN_SAFE_INTEGER);
    return new Address(this.mapping, this.offset + n);
  }

  readU8(offset: number): number {
    return this.#load(this.readU8, offset, 1);
  }

  readU16(offset: number): number {
    return this.#load(this.readU16, offset, 2);
  }

  readU32(offset: number): number {
    return this.#load(this.readU32, offset, 4);
  }

  readU64(offset: number): bigint {
    return new DataView(gather(this.#reach(this.readU64, "reads", offset, 8)).buffer).getBigUint64(0, true);
  }

  writeU8(offset: number, value: number): void {
    this.#store(this.writeU8, offset, 1, value);
  }

  writeU16(offset: number, value: number): void {
    this.#store(this.writeU16, offset, 2, value);
  }

  writeU32(offset: number, value: number): void {
    this.#store(this.writeU32, offset, 4, value);
  }

  writeU64(offset: number, value: bigint): void {
    if (typeof value !== "bigint") throw wrongType("writeU64", "value", "a bigint", value);
    if (value < -(2n ** 63n) || value >= 2n ** 64n) {
      throw new RangeError(`writeU64: value must fit in 64 bits, and ${value} does not`);
    }
    const bytes = new Uint8Array(8);
    new DataView(bytes.buffer).setBigUint64(0, value, true);
    copy(this.#reach(this.writeU64, "writes", offset, 8), [bytes]);
  }

  /** A copy of `length` bytes, which stays valid after the unmap. */
  read(offset: number, length: number): Uint8Array {
    checkInteger("read", "length", length);
    return gather(this.#reach(this.read, "reads", offset, length));
  }

  write(offset: number, bytes: Uint8Array): void {
    if (!isUint8Array(bytes)) throw wrongType("write", "bytes", "a Uint8Array", bytes);
    copy(this.#reach(this.write, "writes", offset, bytes.length), [bytes]);
  }

  /** Unmaps with the function that fits the mapping. A direct address has nothing to unmap. */
  [Symbol.dispose](): void {
    const mapping = this.mapping;
    if (mapping.kind === "direct") return;
    // The frames below are a compiler's `using` helper, so the map call stands for the scope.
    const call = enterQuietly(this[Symbol.dispose], mapping.mappedAt, "[Symbol.dispose]");
    if (mapping.isLocal) unmapAddress(call, mapping.kind, this);
    else unmapThenCheckContext(call, mapping.unmapFunction, () => unmapAddress(call, mapping.kind, this));
  }

  #reach(entry: Entry, verb: "reads" | "writes", offset: number, length: number): Pieces {
    const call = enterQuietly(entry);
    checkAddress(call, this, "the address");
    checkInteger(call.name, "offset", offset, Number.MIN_SAFE_INTEGER);
    return reach(call, verb, this, length, offset);
  }

  #load(entry: Entry, offset: number, width: number): number {
    let value = 0;
    let shift = 0;
    for (const piece of this.#reach(entry, "reads", offset, width)) {
      for (let i = 0; i < piece.length; i++, shift += 8) value |= piece[i]! << shift;
    }
    return value >>> 0;
  }

  #store(entry: Entry, offset: number, width: number, value: number): void {
    checkFits(entry.name, "value", value, width * 8);
    let shift = 0;
    for (const piece of this.#reach(entry, "writes", offset, width)) {
      for (let i = 0; i < piece.length; i++, shift += 8) piece[i] = value >>> shift;
    }
  }
}
