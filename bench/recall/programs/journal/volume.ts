import {
  type Page,
  GFP_HIGHUSER,
  PAGE_SIZE,
  __GFP_ZERO,
  alloc_page,
  kmap_local_page,
  kunmap_local,
  memcmp,
  preempt_disable,
  preempt_enable,
  put_page,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";
import { Block } from "./block.js";

export class Volume implements Disposable {
  readonly pages: Page[] = [];

  constructor(blocks: number) {
    for (let i = 0; i < blocks; i++) this.pages.push(alloc_page(GFP_HIGHUSER | __GFP_ZERO)!);
  }

  page(block: number): Page {
    const page = this.pages[block];
    if (!page) throw new RangeError(`there is no block ${block}`);
    return page;
  }

  read(block: number, offset: number, length: number): Uint8Array {
    using open = Block.open(this.page(block));
    return open.addr.read(offset, length);
  }

  sameBlocks(first: number, second: number): boolean {
    using stack = new DisposableStack();
    const a = stack.adopt(kmap_local_page(this.page(first)), kunmap_local);
    const b = stack.adopt(kmap_local_page(this.page(second)), (addr) => kunmap_local(addr));
    return memcmp(a, b, PAGE_SIZE) === 0;
  }

  flipBit(block: number): void {
    using stack = new DisposableStack();
    const addr = kmap_local_page(this.page(block));
    stack.defer(() => kunmap_local(addr));
    preempt_disable();
    stack.defer(preempt_enable);
    addr.writeU8(9, addr.readU8(9) ^ 1);
  }

  async backUp(send: (bytes: Uint8Array) => Promise<void>): Promise<void> {
    await using stack = new AsyncDisposableStack();
    const whole = vmap(this.pages);
    if (!whole) throw new Error("no room to map the volume");
    stack.defer(() => vunmap(whole));
    for (let block = 0; block < this.pages.length; block++)
      await send(whole.read(block * PAGE_SIZE, PAGE_SIZE));
  }

  [Symbol.dispose](): void {
    for (const page of this.pages) put_page(page);
  }
}
