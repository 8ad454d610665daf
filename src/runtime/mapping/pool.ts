import { BIG_PAGE_SIZE, pagesToBytes } from "../base/units.js";
import type { Region } from "../config/layout.js";
import type { Stats } from "../config/stats.js";

const FREE = 0;
/** No users, but still mapped: only a sweep frees the slot. Each user adds one to this. */
const IDLE = 1;

/** The pkmap pool behind `kmap()`: one for the machine, under one lock. */
export class Pool {
  readonly counts: Uint32Array;
  /** What `page_address` reports. `set_page_address` can change it behind the pool's back. */
  readonly slotOfFrame = new Map<number, number>();
  readonly #frameInSlot = new Map<number, number>();
  readonly #idleSlots = new Set<number>();
  #cursor = 0;
  /** Called when a slot loses its last user. */
  onIdleSlot: (() => void) | undefined;

  constructor(
    private readonly region: Region,
    private readonly stats: Stats,
  ) {
    this.counts = new Uint32Array(Number((region.end - region.start) / BIG_PAGE_SIZE));
  }

  /** Whether every slot has a user. */
  get isFull(): boolean {
    return this.#slotsInUse === this.counts.length;
  }

  addressOf(slot: number): bigint {
    return this.region.start + pagesToBytes(slot);
  }

  slotAt(address: bigint): number {
    return Number((address - this.region.start) / BIG_PAGE_SIZE);
  }

  frameIn(slot: number): number | undefined {
    return this.#frameInSlot.get(slot);
  }

  /** A forged record must not hand out a slot that holds another frame. */
  slotShowing(pfn: number): number | undefined {
    const slot = this.slotOfFrame.get(pfn);
    return slot !== undefined && this.frameIn(slot) === pfn ? slot : undefined;
  }

  /** Takes a reference on the frame's slot, if it has one. */
  share(pfn: number): number | undefined {
    this.stats.poolLockAcquisitions++;
    const slot = this.slotShowing(pfn);
    if (slot !== undefined && this.counts[slot]!++ === IDLE) this.#idleSlots.delete(slot);
    return slot;
  }

  /** Shares the frame's slot or maps it into a free one. Gives nothing if the caller has to wait. */
  acquire(pfn: number): number | undefined {
    if (!this.isFull || this.slotShowing(pfn) !== undefined) {
      return this.share(pfn) ?? this.#mapIntoFreeSlot(pfn);
    }
    this.countVainSearches(1);
    return undefined;
  }

  /** What searching a full pool comes to: the lock, one sweep that frees nothing, and the cursor at the end. */
  countVainSearches(count: number): void {
    this.stats.poolLockAcquisitions += count;
    this.stats.poolSweeps += count;
    this.#cursor = this.counts.length - 1;
  }

  release(slot: number): void {
    this.stats.poolLockAcquisitions++;
    if (--this.counts[slot]! !== IDLE) return;
    this.#idleSlots.add(slot);
    this.onIdleSlot?.();
  }

  flushUnused(): void {
    this.stats.poolLockAcquisitions++;
    this.#sweep();
  }

  usage(): string {
    return `${this.#slotsInUse} of ${this.counts.length} slots in use, ${this.#idleSlots.size} idle`;
  }

  get #slotsInUse(): number {
    return this.#frameInSlot.size - this.#idleSlots.size;
  }

  /** Searches on from the cursor, and sweeps if that wraps. The pool is not full, so there is a slot by then. */
  #mapIntoFreeSlot(pfn: number): number {
    let slot = this.counts.indexOf(FREE, this.#cursor + 1);
    if (slot < 0) {
      this.#sweep();
      slot = this.counts.indexOf(FREE);
    }
    this.#cursor = slot;
    this.counts[slot] = IDLE + 1;
    this.#frameInSlot.set(slot, pfn);
    this.slotOfFrame.set(pfn, slot);
    this.stats.pageTableWrites++;
    return slot;
  }

  #sweep(): void {
    for (const slot of this.#idleSlots) {
      const pfn = this.#frameInSlot.get(slot)!;
      this.counts[slot] = FREE;
      this.#frameInSlot.delete(slot);
      if (this.slotOfFrame.get(pfn) === slot) this.slotOfFrame.delete(pfn);
    }
    this.stats.poolSweeps++;
    this.stats.pageTableWrites += this.#idleSlots.size;
    if (this.#idleSlots.size > 0) this.stats.globalTlbFlushes++;
    this.#idleSlots.clear();
  }
}
