import type { Address } from "eslint-plugin-kmap/runtime";

export interface Compressor {
  readonly id: number;
  /** Undefined if the page does not suit it. */
  compress(page: Address, size: number): Uint8Array | undefined;
  expand(page: Address, size: number, packed: Address, length: number): void;
}

export class SameFilled implements Compressor {
  readonly id = 1;

  compress(page: Address, size: number): Uint8Array | undefined {
    for (let at = 4; at < size; at += 4) if (page.readU32(at) !== page.readU32(0)) return undefined;
    return page.read(0, 4);
  }

  expand(page: Address, size: number, packed: Address): void {
    for (let at = 0; at < size; at += 4) page.writeU32(at, packed.readU32(0));
  }
}

export class ZeroTail implements Compressor {
  readonly id = 2;

  constructor(private readonly longest: number) {}

  compress(page: Address, size: number): Uint8Array | undefined {
    let end = size;
    while (end > 0 && page.readU8(end - 1) === 0) end--;
    return end <= this.longest ? page.read(0, end) : undefined;
  }

  expand(page: Address, size: number, packed: Address, length: number): void {
    if (packed.readU8(length - 1) === 0) throw new Error("the data is damaged");
    page.write(0, new Uint8Array(size));
    page.write(0, packed.read(0, length));
  }
}
