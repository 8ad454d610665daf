import {
  type Address,
  type Page,
  kmap_local_page,
  kunmap_local,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";
import { type Entry, RECORD_SIZE, Segment, TOMBSTONE, mappedPages, slots } from "./segment.js";

export class Store {
  segment = new Segment();
  private index = new Map<number, Entry>();

  put(key: number, value: number): void {
    if (key === 0) throw new RangeError("the key 0 marks a free slot");
    this.index.set(key, this.segment.append(key, value));
  }

  delete(key: number): void {
    this.segment.append(key, TOMBSTONE);
    this.index.delete(key);
  }

  get(key: number): number | undefined {
    const entry = this.index.get(key);
    if (!entry) return undefined;
    const addr = kmap_local_page(entry.page);
    const [stored, value] = [
      addr.readU32(entry.slot * RECORD_SIZE),
      addr.readU32(entry.slot * RECORD_SIZE + 4),
    ];
    kunmap_local(addr);
    return stored === key ? value : undefined;
  }

  /** Maps each page once, however many of the keys it holds. */
  getMany(...keys: number[]): number[] {
    const open = new Map<Page, Address>();
    try {
      const values: number[] = [];
      for (const key of keys) {
        const entry = this.index.get(key);
        if (!entry) throw new RangeError(`there is no key ${key}`);
        let addr = open.get(entry.page);
        if (!addr) {
          addr = vmap([entry.page])!;
          open.set(entry.page, addr);
        }
        values.push(addr.readU32(entry.slot * RECORD_SIZE + 4));
      }
      return values;
    } finally {
      for (const addr of open.values()) vunmap(addr);
    }
  }

  everHeld(key: number): boolean {
    for (const addr of mappedPages(this.segment.pages)) {
      for (const [, offset] of slots()) {
        if (addr.readU32(offset) === key) return true;
      }
    }
    return false;
  }

  compact(): void {
    const live = new Map<number, number>();
    for (const { key, value } of this.segment.entries()) {
      if (value === TOMBSTONE) live.delete(key);
      else live.set(key, value);
    }
    this.segment = new Segment();
    this.index = new Map();
    for (const [key, value] of live) this.put(key, value);
  }
}
