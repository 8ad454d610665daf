// A RAM disk whose sectors live in highmem pages. This is buggy.ts with its mistakes corrected.
import {
  GFP_HIGHUSER,
  PAGE_SIZE,
  type Page,
  alloc_page,
  clear_highpage,
  kmap_local_page,
  kunmap_local,
  memcpy,
  memcpy_from_page,
  memcpy_to_page,
  memset,
  schedule_work,
} from "eslint-plugin-kmap/runtime";

export const SECTOR_SIZE = 512;
const SECTORS_PER_PAGE = PAGE_SIZE / SECTOR_SIZE;
const BOOT_SIGNATURE = 0xaa55;

export interface Image {
  append(bytes: Uint8Array): Promise<void>;
}

const offsetOf = (sector: number): number => (sector % SECTORS_PER_PAGE) * SECTOR_SIZE;

export class RamDisk {
  readonly #pages = new Map<number, Page>();

  /** A page is allocated when one of its sectors is first used. */
  #pageOf(sector: number): Page {
    const index = Math.floor(sector / SECTORS_PER_PAGE);
    const known = this.#pages.get(index);
    if (known) return known;
    const page = alloc_page(GFP_HIGHUSER);
    if (!page) throw new Error("the RAM disk is out of memory");
    clear_highpage(page);
    this.#pages.set(index, page);
    return page;
  }

  write(sector: number, data: Uint8Array): void {
    memcpy_to_page(this.#pageOf(sector), offsetOf(sector), data, SECTOR_SIZE);
  }

  read(sector: number): Uint8Array {
    const data = new Uint8Array(SECTOR_SIZE);
    memcpy_from_page(data, this.#pageOf(sector), offsetOf(sector), SECTOR_SIZE);
    return data;
  }

  /** Copies a sector, and stamps the copy with where it came from. */
  clone(from: number, to: number): void {
    const [source, target] = [this.#pageOf(from), this.#pageOf(to)];
    const src = kmap_local_page(source);
    const dst = kmap_local_page(target);
    memcpy(dst.add(offsetOf(to)), src.add(offsetOf(from)), SECTOR_SIZE);
    dst.writeU32(offsetOf(to), from);
    kunmap_local(dst);
    kunmap_local(src);
  }

  isBlank(sector: number): boolean {
    const addr = kmap_local_page(this.#pageOf(sector));
    for (let at = 0; at < SECTOR_SIZE; at += 4) {
      if (addr.readU32(offsetOf(sector) + at) !== 0) {
        kunmap_local(addr);
        return false;
      }
    }
    kunmap_local(addr);
    return true;
  }

  isBootable(): boolean {
    const boot = kmap_local_page(this.#pageOf(0));
    const signature = boot.readU16(SECTOR_SIZE - 2);
    kunmap_local(boot);
    return signature === BOOT_SIGNATURE;
  }

  async save(sector: number, image: Image): Promise<void> {
    const addr = kmap_local_page(this.#pageOf(sector));
    const bytes = addr.read(offsetOf(sector), SECTOR_SIZE);
    kunmap_local(addr);
    await image.append(bytes);
  }

  /** Overwrites a sector from a work item. */
  async shred(sector: number): Promise<void> {
    const page = this.#pageOf(sector);
    const work = schedule_work(() => {
      const addr = kmap_local_page(page);
      for (const pattern of [0xff, 0x00]) memset(addr.add(offsetOf(sector)), pattern, SECTOR_SIZE);
      kunmap_local(addr);
    });
    await work.join();
  }
}
