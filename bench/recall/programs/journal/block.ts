import {
  type Address,
  type Page,
  PAGE_SIZE,
  kmap_local_page,
  kunmap_local,
} from "eslint-plugin-kmap/runtime";

export const PAYLOAD_SIZE = PAGE_SIZE - 4;

export class CorruptBlock extends Error {}

export function checksumOf(addr: Address): number {
  let sum = 0;
  for (let at = 0; at < PAYLOAD_SIZE; at += 4) sum = (sum * 31 + addr.readU32(at)) >>> 0;
  return sum;
}

/** A mapped block whose checksum is right. */
export class Block implements Disposable {
  private constructor(
    readonly addr: Address,
    private readonly cleanup: DisposableStack,
  ) {}

  static open(page: Page): Block {
    using stack = new DisposableStack();
    const addr = stack.use(kmap_local_page(page));
    if (checksumOf(addr) !== addr.readU32(PAYLOAD_SIZE)) throw new CorruptBlock("the checksum is wrong");
    return new Block(addr, stack.move());
  }

  [Symbol.dispose](): void {
    this.cleanup.dispose();
  }
}

/** Maps a block for writing, and seals it with its checksum at the end of the scope. */
export function edit(page: Page) {
  const addr = kmap_local_page(page);
  return {
    addr,
    [Symbol.dispose]() {
      addr.writeU32(PAYLOAD_SIZE, checksumOf(addr));
      kunmap_local(addr);
    },
  };
}
