import type { Origin } from "../base/site.js";
import { PAGE_SIZE } from "../base/units.js";

/** One allocation. It outlives its frames, so that a stale `Page` is never taken for their next user. */
export class Allocation {
  readonly folio: Folio;
  readonly size: number;
  /** 0 for a frame that `pfn_to_page` named but nobody allocated. */
  references = 0;
  liveMappings = 0;
  allocatedBy: Origin | undefined;
  freedBy: Origin | undefined;
  /** Whether the flags allowed highmem, wherever the frames came from. */
  mayBeHighmem = false;
  readonly #pages: (Page | undefined)[] = [];

  constructor(
    readonly memory: { readonly firstHighPfn: number },
    readonly pfn: number,
    readonly order: number,
  ) {
    this.folio = new Folio(this);
    this.size = PAGE_SIZE * 2 ** order;
  }

  get isFreed(): boolean {
    return this.freedBy !== undefined;
  }

  get isHighmem(): boolean {
    return this.pfn >= this.memory.firstHighPfn;
  }

  page(index: number): Page {
    return (this.#pages[index] ??= new Page(this, this.pfn + index));
  }
}

/** A `struct page`: it names a frame, and gives no access to its bytes. */
export class Page {
  /** The frame's number. */
  readonly pfn: number;
  readonly #allocation: Allocation;

  /** @internal */
  constructor(allocation: Allocation, pfn: number) {
    this.#allocation = allocation;
    this.pfn = pfn;
  }

  /** @internal */
  get allocation(): Allocation {
    return this.#allocation;
  }
}

/** A `struct folio`: 2^order contiguous pages with one reference count. */
export class Folio {
  /** The number of its first frame. */
  readonly pfn: number;
  readonly order: number;
  readonly #allocation: Allocation;

  /** @internal */
  constructor(allocation: Allocation) {
    this.#allocation = allocation;
    this.pfn = allocation.pfn;
    this.order = allocation.order;
  }

  /** @internal */
  get allocation(): Allocation {
    return this.#allocation;
  }
}
