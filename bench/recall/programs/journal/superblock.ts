import { type Page, kmap_local_page, msleep } from "eslint-plugin-kmap/runtime";
import { Block, edit } from "./block.js";

const MAGIC = 0x4a524e4c;
const MOUNTS = 4;
const BUSY = 8;

export function format(page: Page): void {
  using superblock = edit(page);
  superblock.addr.writeU32(0, MAGIC);
  superblock.addr.writeU32(MOUNTS, 0);
}

export function mountCount(page: Page): number | undefined {
  using superblock = Block.open(page);
  if (superblock.addr.readU32(0) !== MAGIC) return undefined;
  return superblock.addr.readU32(MOUNTS);
}

export async function mount(page: Page): Promise<Disposable> {
  const mounts = mountCount(page);
  if (mounts === undefined) throw new Error("not a journalled volume");
  await waitUntilIdle(page);
  update(page, mounts + 1, true);
  return { [Symbol.dispose]: () => update(page, mounts + 1, false) };
}

function update(page: Page, mounts: number, busy: boolean): void {
  using superblock = edit(page);
  superblock.addr.writeU32(MOUNTS, mounts);
  superblock.addr.writeU8(BUSY, busy ? 1 : 0);
}

async function waitUntilIdle(page: Page): Promise<void> {
  using addr = kmap_local_page(page);
  for (let tries = 0; addr.readU8(BUSY) !== 0; tries++) {
    if (tries === 3) throw new Error("the volume is busy");
    await msleep(10);
  }
}
