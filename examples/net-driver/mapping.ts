import { type Address, type Page, kmap_local_page, kunmap_local } from "eslint-plugin-kmap/runtime";

export function withPage<T>(page: Page, use: (addr: Address) => T): T {
  const addr = kmap_local_page(page);
  try {
    return use(addr);
  } finally {
    kunmap_local(addr);
  }
}

export const openView = (page: Page, offset = 0) => {
  const base = kmap_local_page(page);
  return {
    data: base.add(offset),
    close: () => {
      kunmap_local(base);
    },
  };
};

/** Keeps the page that was last asked for mapped, since fragments often share one. */
export function createWindow() {
  let shown: Page | undefined;
  let addr: Address | undefined;

  function release() {
    if (addr) {
      kunmap_local(addr);
    }
    addr = undefined;
    shown = undefined;
  }

  function show(page: Page) {
    if (addr && shown === page) return addr;
    release();
    addr = kmap_local_page(page);
    shown = page;
    return addr;
  }

  return { show, release };
}
