import {
  type Page,
  PAGE_SIZE,
  cond_resched,
  kmap_local_page,
  kunmap_local,
  memcpy,
  memset,
} from "eslint-plugin-kmap/runtime";
import { Block, CorruptBlock, PAYLOAD_SIZE, edit } from "./block.js";
import type { Volume } from "./volume.js";

export interface Change {
  block: number;
  offset: number;
  bytes: Uint8Array;
}

/** Block 0 of the log lists the targets, and the blocks after it hold their new contents. */
export class Journal {
  constructor(
    private readonly log: Volume,
    private readonly data: Volume,
  ) {}

  commit(changes: Change[]): void {
    using header = edit(this.log.page(0));
    header.addr.writeU32(0, 0);
    for (const [index, change] of changes.entries()) {
      this.stage(this.log.page(index + 1), change);
      header.addr.writeU32(4 + 4 * index, change.block);
    }
    header.addr.writeU32(0, changes.length);
  }

  /** Gives the number of blocks that reached the data volume. */
  async replay(): Promise<number> {
    let applied = 0;
    {
      using header = Block.open(this.log.page(0));
      const count = header.addr.readU32(0);
      while (applied < count && this.apply(applied + 1, header.addr.readU32(4 + 4 * applied))) {
        applied++;
        await cond_resched();
      }
    }
    this.reset();
    return applied;
  }

  private stage(copy: Page, { block, offset, bytes }: Change): void {
    using source = Block.open(this.data.page(block));
    using target = edit(copy);
    if (offset + bytes.length > PAYLOAD_SIZE) throw new RangeError("the change does not fit its block");
    memcpy(target.addr, source.addr, PAYLOAD_SIZE);
    target.addr.write(offset, bytes);
  }

  private apply(from: number, to: number): boolean {
    const stack = new DisposableStack();
    try {
      const source = stack.use(Block.open(this.log.page(from)));
      const target = kmap_local_page(this.data.page(to));
      stack.defer(() => {
        kunmap_local(target);
      });
      memcpy(target, source.addr, PAGE_SIZE);
      return true;
    } catch (error) {
      if (error instanceof CorruptBlock) return false;
      throw error;
    } finally {
      stack.dispose();
    }
  }

  private reset(): void {
    using header = kmap_local_page(this.log.page(0));
    memset(header, 0, PAGE_SIZE);
  }
}
