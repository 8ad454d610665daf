import { type Address, type Page, kmap_local_page, kunmap_local } from "eslint-plugin-kmap/runtime";
import { SECTORS_PER_PAGE, SECTOR_SIZE } from "./device.js";

/** Steps through the sectors of some pages, with one page mapped at a time. */
export class SectorCursor {
  private base: Address | null = null;
  private index = 0;

  constructor(private readonly pages: readonly Page[]) {}

  next(): Address {
    const slot = this.index % SECTORS_PER_PAGE;
    if (slot === 0 || this.base === null) {
      this.stop();
      this.base = kmap_local_page(this.pages[Math.floor(this.index / SECTORS_PER_PAGE)]!);
    }
    this.index++;
    return this.base.add(slot * SECTOR_SIZE);
  }

  stop(): void {
    if (this.base === null) return;
    kunmap_local(this.base);
    this.base = null;
  }
}
