import {
  type Address,
  type Page,
  kmap_local_page,
  kunmap_local,
  pagefault_disable,
  pagefault_enable,
  preempt_disable,
  preempt_enable,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";

export interface Mapper {
  map(page: Page): Address;
  unmap(addr: Address): void;
}

export const mappers = {
  local: { map: kmap_local_page, unmap: kunmap_local },
  pinned: {
    map(page) {
      preempt_disable();
      pagefault_disable();
      return kmap_local_page(page);
    },
    unmap(addr) {
      kunmap_local(addr);
      pagefault_enable();
      preempt_enable();
    },
  },
  shared: {
    map: (page) => {
      const addr = vmap([page]);
      if (!addr) throw new Error("vmalloc space is full");
      return addr;
    },
    unmap: (addr) => vunmap(addr),
  },
} satisfies Record<string, Mapper>;

export type MapperName = keyof typeof mappers;
