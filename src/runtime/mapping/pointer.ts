import { hex } from "../base/format.js";
import type { Mapping } from "./mapping.js";

/** A place in a mapping. `Address` adds the methods that read and write there. */
export abstract class Pointer {
  /** The numeric address. */
  readonly value: bigint;
  readonly #mapping: Mapping;
  readonly #offset: number;

  /** @internal */
  constructor(mapping: Mapping, offset = 0) {
    this.#mapping = mapping;
    this.#offset = offset;
    this.value = offset === 0 ? mapping.base : mapping.base + BigInt(offset);
  }

  /** @internal */
  get mapping(): Mapping {
    return this.#mapping;
  }

  /** @internal Bytes from the start of the mapping. */
  get offset(): number {
    return this.#offset;
  }

  toString(): string {
    return hex(this.value);
  }
}
