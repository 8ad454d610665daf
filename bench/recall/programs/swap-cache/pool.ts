import {
  type Address,
  type Page,
  GFP_HIGHUSER,
  PAGE_SIZE,
  alloc_page,
  kmap_local_page,
  kunmap_local,
} from "eslint-plugin-kmap/runtime";

export interface Handle {
  readonly page: Page;
  readonly offset: number;
  readonly length: number;
}

const HEADER = 2;

/** Packs small objects into pages, each behind a header that holds its length. */
export class Pool {
  private current: Page | undefined;
  private used = PAGE_SIZE;

  constructor(private pagesLeft: number) {}

  allocate(length: number): Handle | null {
    if (!this.current || this.used + HEADER + length > PAGE_SIZE) {
      if (this.pagesLeft === 0) return null;
      this.pagesLeft--;
      this.current = alloc_page(GFP_HIGHUSER)!;
      this.used = 0;
    }
    const header = kmap_local_page(this.current);
    header.writeU16(this.used, length);
    kunmap_local(header);
    const handle = { page: this.current, offset: this.used + HEADER, length };
    this.used += HEADER + length;
    return handle;
  }

  static map({ page, offset, length }: Handle): Address {
    const base = kmap_local_page(page);
    if (base.readU16(offset - HEADER) !== length) {
      kunmap_local(base);
      throw new Error("the handle does not fit its object");
    }
    return base.add(offset);
  }

  static unmap(object: Address): void {
    kunmap_local(object);
  }
}
