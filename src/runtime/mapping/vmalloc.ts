import { BIG_PAGE_SIZE, MIB, PAGE_SIZE, pagesToBytes } from "../base/units.js";
import type { Region } from "../config/layout.js";
import type { Stats } from "../config/stats.js";

const GUARD_PAGES = 1;
const LAZY_PAGES_PER_CPU_BIT = (32 * MIB) / PAGE_SIZE;

/** Positions are in pages from the start of vmalloc space. `end` is past the guard. */
interface Area {
  readonly start: number;
  readonly end: number;
  /** Absent once unmapped. The range stays taken until the next TLB flush. */
  frames: readonly number[] | undefined;
}

/** The address space behind `vmap()`. */
export class VmallocSpace {
  readonly #totalPages: number;
  /** Lowest first. */
  #areas: Area[] = [];
  #pagesAwaitingFlush = 0;
  /** The areas before this index have no gaps between them, so a search can skip them. */
  #packedAreas = 0;

  constructor(
    private readonly region: Region,
    private readonly stats: Stats,
    private readonly countOnlineCpus: () => number,
  ) {
    this.#totalPages = this.#pageIndex(region.end);
  }

  map(frames: readonly number[]): bigint | undefined {
    let area = this.#place(frames);
    if (!area && this.#pagesAwaitingFlush > 0) {
      this.#flush();
      area = this.#place(frames);
    }
    if (!area) return undefined;
    this.stats.pageTableWrites += frames.length;
    return this.region.start + pagesToBytes(area.start);
  }

  unmap(base: bigint): void {
    const area = this.#areaAt(this.#pageIndex(base))!;
    area.frames = undefined;
    this.stats.pageTableWrites += area.end - area.start - GUARD_PAGES;
    this.#pagesAwaitingFlush += area.end - area.start;
    const cpuBits = 32 - Math.clz32(this.countOnlineCpus());
    if (this.#pagesAwaitingFlush > LAZY_PAGES_PER_CPU_BIT * cpuBits) this.#flush();
  }

  frameAt(address: bigint): number | undefined {
    const index = this.#pageIndex(address);
    const area = this.#areaAt(index);
    return area?.frames?.[index - area.start];
  }

  #pageIndex(address: bigint): number {
    return Number((address - this.region.start) / BIG_PAGE_SIZE);
  }

  #areaAt(index: number): Area | undefined {
    return this.#areas.findLast(({ start }) => start <= index);
  }

  /** Takes the lowest gap that fits. */
  #place(frames: readonly number[]): Area | undefined {
    const areas = this.#areas;
    const gapStart = (index: number): number => areas[index - 1]?.end ?? 0;
    while (areas[this.#packedAreas]?.start === gapStart(this.#packedAreas)) this.#packedAreas++;
    for (let index = this.#packedAreas; index <= areas.length; index++) {
      const start = gapStart(index);
      const end = start + frames.length + GUARD_PAGES;
      if (end > (areas[index]?.start ?? this.#totalPages)) continue;
      areas.splice(index, 0, { start, end, frames });
      return areas[index];
    }
    return undefined;
  }

  #flush(): void {
    this.#areas = this.#areas.filter(({ frames }) => frames);
    this.#pagesAwaitingFlush = 0;
    this.#packedAreas = 0;
    this.stats.globalTlbFlushes++;
  }
}
