import {
  type Address,
  type Page,
  GFP_HIGHUSER,
  __GFP_ZERO,
  alloc_page,
  kmap_local_page,
  kunmap_local,
  memcmp,
  memcpy,
  memset,
  put_page,
} from "eslint-plugin-kmap/runtime";
import { CheckedDevice, IoError, SECTORS_PER_PAGE, SECTOR_SIZE } from "./device.js";

const offsetOf = (sector: number) => (sector % SECTORS_PER_PAGE) * SECTOR_SIZE;

export class MemoryDevice extends CheckedDevice {
  private readonly pages = new Map<number, Page>();
  readonly badSectors = new Set<number>();

  protected readSector(sector: number, to: Address): void {
    const page = this.pages.get(Math.floor(sector / SECTORS_PER_PAGE));
    if (!page) {
      memset(to, 0, SECTOR_SIZE);
      return;
    }
    const from = kmap_local_page(page);
    if (this.badSectors.has(sector)) {
      kunmap_local(from);
      throw new IoError(sector, "medium error");
    }
    memcpy(to, from.add(offsetOf(sector)), SECTOR_SIZE);
    kunmap_local(from);
  }

  protected writeSector(sector: number, from: Address): void {
    const to = kmap_local_page(this.pageFor(sector));
    const stored = to.add(offsetOf(sector));
    if (memcmp(stored, from, SECTOR_SIZE) !== 0) memcpy(stored, from, SECTOR_SIZE);
    kunmap_local(to);
    this.badSectors.delete(sector);
  }

  destroy(): void {
    for (const page of this.pages.values()) put_page(page);
    this.pages.clear();
  }

  private pageFor(sector: number): Page {
    const index = Math.floor(sector / SECTORS_PER_PAGE);
    let page = this.pages.get(index);
    if (!page) {
      page = alloc_page(GFP_HIGHUSER | __GFP_ZERO)!;
      this.pages.set(index, page);
    }
    return page;
  }
}
