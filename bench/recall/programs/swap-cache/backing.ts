import { setImmediate } from "node:timers/promises";
import {
  type Page,
  PAGE_SIZE,
  kmap_local_page,
  kunmap_local,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";

/** A slow device, for the pages that do not compress. */
export const createBacking = (capacity: number) => {
  const blocks = new Map<number, Uint8Array>();

  const put = async (slot: number, bytes: Uint8Array) => {
    await setImmediate();
    if (blocks.size === capacity) throw new Error("the device is full");
    blocks.set(slot, bytes);
  };

  return {
    async writeCluster(firstSlot: number, pages: Page[]) {
      const cluster = vmap(pages);
      if (cluster === null) return 0;
      let written = 0;
      try {
        for (; written < pages.length; written++) {
          await put(firstSlot + written, cluster.read(written * PAGE_SIZE, PAGE_SIZE));
        }
      } finally {
        vunmap(cluster);
      }
      return written;
    },

    async read(slot: number, page: Page) {
      await setImmediate();
      const bytes = blocks.get(slot);
      if (!bytes) return false;
      const addr = kmap_local_page(page);
      addr.write(0, bytes);
      addr.writeU8(PAGE_SIZE - 1, bytes.at(-1) ?? 0);
      kunmap_local(addr);
      return true;
    },
  };
};

export type Backing = ReturnType<typeof createBacking>;
