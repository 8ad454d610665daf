import type { Mapping } from "../mapping/mapping.js";
import { PAGE_SIZE } from "../units.js";
import type { PhysicalMemory } from "./physical.js";

/** One allocation. It outlives its frames, so that a stale `Page` is never taken for their next user. */
export class Allocation {
  readonly folio: Folio;
  readonly size: number;
  /** 0 for a frame that `pfn_to_page` named but nobody allocated. */
  references = 0;
  liveMappings = 0;
  isFreed = false;
  /** Whether the flags allowed highmem, wherever the frames came from. */
  mayBeHighmem = false;
  readonly #pages: (Page | undefined)[] = [];

  constructor(
    readonly memory: PhysicalMemory,
    readonly pfn: number,
    readonly order: number,
  ) {
    this.folio = new Folio(this);
    this.size = PAGE_SIZE * 2 ** order;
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
  #lastKmap: Mapping | undefined;

  /** @internal */
  constructor(allocation: Allocation, pfn: number) {
    this.#allocation = allocation;
    this.pfn = pfn;
  }

  /** @internal */
  get allocation(): Allocation {
    return this.#allocation;
  }

  /** @internal Tells a second `kunmap` from one of a page that was never mapped. */
  get lastKmap(): Mapping | undefined {
    return this.#lastKmap;
  }

  /** @internal */
  set lastKmap(mapping: Mapping) {
    this.#lastKmap = mapping;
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
