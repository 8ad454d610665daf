import type { ZoneName } from "./gfp.js";

export const MAX_PAGE_ORDER = 10;

/** The free blocks of one order: a stack that can also give up a block from its middle. */
class FreeList {
  readonly #blocks: number[] = [];
  readonly #positions = new Map<number, number>();

  push(pfn: number): void {
    this.#positions.set(pfn, this.#blocks.push(pfn) - 1);
  }

  pop(): number | undefined {
    const pfn = this.#blocks.pop();
    if (pfn !== undefined) this.#positions.delete(pfn);
    return pfn;
  }

  remove(pfn: number): boolean {
    const position = this.#positions.get(pfn);
    if (position === undefined) return false;
    const last = this.pop()!;
    if (last !== pfn) {
      this.#positions.delete(pfn);
      this.#positions.set(last, position);
      this.#blocks[position] = last;
    }
    return true;
  }
}

/** A buddy allocator over a range of frames. Blocks are cut only on demand, so size costs nothing. */
export class Zone {
  readonly totalPages: number;
  freePages: number;
  readonly #freeLists = Array.from({ length: MAX_PAGE_ORDER + 1 }, () => new FreeList());
  #firstUncut: number;

  constructor(
    readonly name: ZoneName,
    readonly startPfn: number,
    readonly endPfn: number,
  ) {
    this.totalPages = this.freePages = Math.max(endPfn - startPfn, 0);
    this.#firstUncut = startPfn;
  }

  /** Gives the first frame of a naturally aligned block. */
  allocate(order: number): number | undefined {
    do {
      const pfn = this.#splitFreeBlock(order);
      if (pfn !== undefined) {
        this.freePages -= 2 ** order;
        return pfn;
      }
    } while (this.#cutBlock());
    return undefined;
  }

  free(pfn: number, order: number): void {
    this.freePages += 2 ** order;
    this.#insert(pfn, order);
  }

  #splitFreeBlock(order: number): number | undefined {
    for (let found = order; found <= MAX_PAGE_ORDER; found++) {
      const pfn = this.#freeLists[found]!.pop();
      if (pfn === undefined) continue;
      for (let half = found - 1; half >= order; half--) this.#freeLists[half]!.push(pfn + 2 ** half);
      return pfn;
    }
    return undefined;
  }

  #cutBlock(): boolean {
    const pfn = this.#firstUncut;
    if (pfn >= this.endPfn) return false;
    let order = MAX_PAGE_ORDER;
    while (pfn % 2 ** order !== 0 || pfn + 2 ** order > this.endPfn) order--;
    this.#firstUncut += 2 ** order;
    this.#insert(pfn, order);
    return true;
  }

  #insert(pfn: number, order: number): void {
    const size = 2 ** order;
    // Not `pfn ^ size`: frame numbers can pass 32 bits.
    const buddy = pfn % (2 * size) === 0 ? pfn + size : pfn - size;
    const freeList = this.#freeLists[order]!;
    if (order < MAX_PAGE_ORDER && freeList.remove(buddy)) this.#insert(Math.min(pfn, buddy), order + 1);
    else freeList.push(pfn);
  }
}
