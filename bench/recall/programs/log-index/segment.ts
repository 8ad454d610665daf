import {
  type Address,
  type Page,
  GFP_HIGHUSER,
  PAGE_SIZE,
  __GFP_ZERO,
  alloc_page,
  kmap_local_page,
  kunmap_local,
} from "eslint-plugin-kmap/runtime";

export const RECORD_SIZE = 512;
export const RECORDS_PER_PAGE = PAGE_SIZE / RECORD_SIZE;
export const TOMBSTONE = 0xffffffff;

export interface Entry {
  key: number;
  value: number;
  page: Page;
  slot: number;
}

export class Segment {
  readonly pages: Page[] = [];
  #records = 0;

  append(key: number, value: number): Entry {
    const slot = this.#records % RECORDS_PER_PAGE;
    if (slot === 0) this.pages.push(alloc_page(GFP_HIGHUSER | __GFP_ZERO)!);
    const page = this.pages.at(-1)!;
    const addr = kmap_local_page(page);
    addr.writeU32(slot * RECORD_SIZE, key);
    addr.writeU32(slot * RECORD_SIZE + 4, value);
    kunmap_local(addr);
    this.#records++;
    return { key, value, page, slot };
  }

  /** Each page is copied out first, so that nothing is mapped while the consumer runs. */
  *entries(): Generator<Entry> {
    for (const page of this.pages) {
      const found: Entry[] = [];
      const addr = kmap_local_page(page);
      for (const [slot, offset] of slots()) {
        const key = addr.readU32(offset);
        if (key === 0) break;
        found.push({ key, value: addr.readU32(offset + 4), page, slot });
      }
      kunmap_local(addr);
      yield* found;
    }
  }
}

export function* slots(): Generator<[slot: number, offset: number]> {
  for (let slot = 0; slot < RECORDS_PER_PAGE; slot++) yield [slot, slot * RECORD_SIZE];
}

/** Gives the address of each page in turn. An address is good until the next one is asked for. */
export function mappedPages(pages: readonly Page[]): IterableIterator<Address> {
  let index = 0;
  let current: Address | undefined;
  const release = () => {
    if (current) kunmap_local(current);
    current = undefined;
  };
  return {
    [Symbol.iterator]() {
      return this;
    },
    next() {
      release();
      if (index === pages.length) return { done: true, value: undefined };
      current = kmap_local_page(pages[index++]!);
      return { done: false, value: current };
    },
    return() {
      release();
      return { done: true, value: undefined };
    },
  };
}
