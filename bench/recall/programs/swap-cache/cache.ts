import {
  type Page,
  DEFINE_SPINLOCK,
  PAGE_SIZE,
  cond_resched,
  kmap_local_page,
  kunmap_local,
  memcmp,
  spin_lock,
  spin_unlock,
} from "eslint-plugin-kmap/runtime";
import type { Backing } from "./backing.js";
import type { Compressor } from "./compressors.js";
import { type Handle, Pool } from "./pool.js";

type Entry = { where: "pool"; handle: Handle; compressor: Compressor } | { where: "device" };

export class SwapCache {
  private readonly entries = new Map<number, Entry>();
  private readonly lock = DEFINE_SPINLOCK("entries");

  constructor(
    private readonly pool: Pool,
    private readonly compressors: readonly Compressor[],
    private readonly backing: Backing,
  ) {}

  async store(slot: number, page: Page): Promise<Entry["where"]> {
    let entry = this.compress(page);
    if (!entry) {
      await this.backing.writeCluster(slot, [page]);
      entry = { where: "device" };
    }
    spin_lock(this.lock);
    this.entries.set(slot, entry);
    spin_unlock(this.lock);
    return entry.where;
  }

  async load(slot: number, page: Page): Promise<boolean> {
    const entry = this.entries.get(slot);
    if (!entry) return false;
    if (entry.where === "device") return this.backing.read(slot, page);
    const { handle, compressor } = entry;
    const packed = Pool.map(handle);
    const target = kmap_local_page(page);
    try {
      compressor.expand(target, PAGE_SIZE, packed, handle.length);
      await cond_resched();
    } finally {
      kunmap_local(target);
      Pool.unmap(packed);
    }
    return true;
  }

  /** The slots whose packed bytes are those of `slot`. */
  duplicatesOf(slot: number): number[] {
    const own = this.entries.get(slot);
    if (own?.where !== "pool") return [];
    const found: number[] = [];
    using wanted = Pool.map(own.handle);
    for (const [other, entry] of this.entries) {
      if (other === slot || entry.where !== "pool" || entry.handle.length !== own.handle.length) continue;
      const candidate = Pool.map(entry.handle);
      if (memcmp(wanted, candidate, own.handle.length) === 0) found.push(other);
      Pool.unmap(candidate);
    }
    return found;
  }

  handleOf(slot: number): Handle | undefined {
    const entry = this.entries.get(slot);
    return entry?.where === "pool" ? entry.handle : undefined;
  }

  private compress(page: Page): Entry | undefined {
    const source = kmap_local_page(page);
    for (const compressor of this.compressors) {
      const bytes = compressor.compress(source, PAGE_SIZE);
      if (!bytes) continue;
      kunmap_local(source);
      const handle = this.pool.allocate(bytes.length);
      if (!handle) return undefined;
      const object = Pool.map(handle);
      object.write(0, bytes);
      Pool.unmap(object);
      return { where: "pool", handle, compressor };
    }
    kunmap_local(source);
    return undefined;
  }
}
