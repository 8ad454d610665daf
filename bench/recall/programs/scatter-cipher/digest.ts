import { type Address, kmap_local_page, kunmap_local } from "eslint-plugin-kmap/runtime";
import type { Segment } from "./walk.js";

export enum Algorithm {
  Sum,
  Xor,
}

export class Digest {
  private state = 0;
  private finished = false;

  constructor(private readonly algorithm: Algorithm) {}

  update(data: Address | Uint8Array, length: number): this {
    if (this.finished) throw new Error("the digest is finished");
    for (let i = 0; i < length; i++) this.mix(data instanceof Uint8Array ? data[i]! : data.readU8(i));
    return this;
  }

  final(): number {
    this.finished = true;
    return this.state;
  }

  private mix(byte: number): void {
    switch (this.algorithm) {
      case Algorithm.Sum:
        this.state = (this.state + byte) & 0xffff;
        break;
      case Algorithm.Xor:
        this.state ^= byte;
        break;
    }
  }
}

export function digestOf(segments: Segment[], digest: Digest): number {
  segments.forEach(({ page, offset, length }) => {
    const addr = kmap_local_page(page);
    try {
      digest.update(addr.add(offset), length);
    } finally {
      kunmap_local(addr);
    }
  });
  return digest.final();
}
