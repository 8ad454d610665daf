import { isUint8Array } from "node:util/types";
import { checkInteger, wrongType } from "../base/arguments.js";
import { PAGE_SIZE, forEachPiece } from "../base/units.js";

/** A `void __user *`: a place in a buffer of a user process, whose pages may not be present. */
export class UserAddress {
  readonly #bytes: Uint8Array;
  readonly #presentPages: Set<number>;
  readonly #offset: number;

  /** @internal */
  constructor(bytes: Uint8Array, presentPages = new Set<number>(), offset = 0) {
    this.#bytes = bytes;
    this.#presentPages = presentPages;
    this.#offset = offset;
  }

  /** The address `n` bytes on, or back if `n` is negative. It must stay in the buffer, or at its end. */
  add(n: number): UserAddress {
    checkInteger("add", "n", n, -this.#offset, this.#room);
    return new UserAddress(this.#bytes, this.#presentPages, this.#offset + n);
  }

  /** Reads as the process would, which makes the pages present. */
  read(offset: number, length: number): Uint8Array {
    return this.#touch("read", offset, length).slice();
  }

  /** Writes as the process would, which makes the pages present. */
  write(offset: number, bytes: Uint8Array): void {
    if (!isUint8Array(bytes)) throw wrongType("write", "bytes", "a Uint8Array", bytes);
    this.#touch("write", offset, bytes.length).set(bytes);
  }

  /** Pages the whole buffer out. It keeps its bytes. */
  evict(): void {
    this.#presentPages.clear();
  }

  /** @internal As much of a range as the kernel can reach, and the faults served on the way. */
  reach(length: number, mayFault: boolean): { readonly bytes: Uint8Array; readonly faults: number } {
    let end = this.#offset + Math.min(length, this.#room);
    let faults = 0;
    forEachPiece(this.#offset, end - this.#offset, (page, start) => {
      if (this.#presentPages.has(page)) return;
      if (mayFault) {
        this.#presentPages.add(page);
        faults++;
      } else end = Math.min(end, page * PAGE_SIZE + start);
    });
    return { bytes: this.#bytes.subarray(this.#offset, end), faults };
  }

  get #room(): number {
    return this.#bytes.length - this.#offset;
  }

  #touch(caller: string, offset: number, length: number): Uint8Array {
    checkInteger(caller, "offset", offset, 0, this.#room);
    checkInteger(caller, "length", length, 0, this.#room - offset);
    return this.add(offset).reach(length, true).bytes;
  }
}
