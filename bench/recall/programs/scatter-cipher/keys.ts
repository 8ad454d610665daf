import {
  type Address,
  type Page,
  GFP_HIGHUSER,
  PAGE_SIZE,
  alloc_page,
  kmap,
  kunmap,
  memset,
  msleep,
  put_page,
} from "eslint-plugin-kmap/runtime";

export type Result<T> = { ok: true; value: T } | { ok: false; error: string };

export const KEY_SIZE = 16;

export class Keyring {
  readonly #pages = new Map<string, Page>();

  async add(name: string, key: Uint8Array): Promise<Result<void>> {
    const page = alloc_page(GFP_HIGHUSER);
    if (!page) return { ok: false, error: "out of memory" };
    const addr = await kmap(page);
    if (key.length !== KEY_SIZE) {
      kunmap(page);
      put_page(page);
      return { ok: false, error: "bad key size" };
    }
    addr.write(0, key);
    await msleep(1);
    addr.writeU8(KEY_SIZE, 1);
    kunmap(page);
    this.#pages.set(name, page);
    return { ok: true, value: undefined };
  }

  async open(name: string): Promise<Result<{ key: Address; release: () => void }>> {
    const page = this.#pages.get(name);
    if (!page) return { ok: false, error: "no such key" };
    const key = await kmap(page);
    if (key.readU8(KEY_SIZE) !== 1) {
      kunmap(page);
      return { ok: false, error: "revoked" };
    }
    return { ok: true, value: { key, release: () => kunmap(page) } };
  }

  async revoke(name: string): Promise<void> {
    const page = this.#pages.get(name);
    if (!page) return;
    const addr = await kmap(page);
    try {
      memset(addr, 0, PAGE_SIZE);
    } finally {
      kunmap(page);
    }
  }
}
