import {
  type Address,
  type Page,
  PAGE_SIZE,
  kmap_local_page,
  kunmap_local,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";

function xorInto(target: Address, ...sources: Address[]): void {
  for (let at = 0; at < PAGE_SIZE; at += 4) {
    let word = 0;
    for (const source of sources) word ^= source.readU32(at);
    target.writeU32(at, word);
  }
}

function unmapAll(...addresses: Address[]): void {
  for (const addr of addresses) kunmap_local(addr);
}

export function writeParity(parity: Page, [first, second]: [Page, Page]): void {
  const target = kmap_local_page(parity);
  const a = kmap_local_page(first);
  const b = kmap_local_page(second);
  xorInto(target, a, b);
  unmapAll(b, a, target);
}

export function rebuild(lost: Page, survivors: [Page, Page]): void {
  const target = kmap_local_page(lost);
  const sources = survivors.map((page) => kmap_local_page(page));
  xorInto(target, ...sources);
  for (const source of sources.reverse()) kunmap_local(source);
  kunmap_local(target);
}

function* words(addr: Address): Generator<number> {
  for (let at = 0; at < PAGE_SIZE; at += 4) yield addr.readU32(at);
}

export function distinctWords(page: Page): number {
  const addr = vmap([page]);
  if (!addr) return 0;
  const seen = new Set([...words(addr)]);
  vunmap(addr);
  return seen.size;
}

export async function* stream(pages: Page[]): AsyncGenerator<Uint8Array> {
  const whole = vmap(pages);
  if (!whole) return;
  try {
    for (let index = 0; index < pages.length; index++) yield whole.read(index * PAGE_SIZE, PAGE_SIZE);
  } finally {
    vunmap(whole);
  }
}

export function firstKeys(pages: Page[]): number[] {
  const open = new Set<Address>();
  for (const page of pages) {
    const addr = vmap([page]);
    if (addr) open.add(addr);
  }
  const keys = [...open].map((addr) => addr.readU32(0));
  open.forEach((addr) => vunmap(addr));
  return keys;
}
