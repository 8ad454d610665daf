import type { Region } from "../layout.js";
import type { Site } from "../report/site.js";
import type { Stats } from "../stats.js";
import type { Scheduler } from "../tasks/scheduler.js";
import type { Sleep, Task } from "../tasks/task.js";
import { BIG_PAGE_SIZE, pagesToBytes } from "../units.js";

const FREE = 0;
/** No users, but still mapped: only a sweep frees the slot. Each user adds one to this. */
const IDLE = 1;

/** The pkmap pool behind `kmap()`: one for the machine, under one lock. */
export class Pool {
  readonly counts: Uint32Array;
  /** What `page_address` reports. `set_page_address` can change it behind the pool's back. */
  readonly slotOfFrame = new Map<number, number>();
  readonly #frameInSlot = new Map<number, number>();
  readonly #waiters: Sleep[] = [];
  #cursor = 0;

  constructor(
    private readonly region: Region,
    private readonly stats: Stats,
    private readonly scheduler: Scheduler,
  ) {
    this.counts = new Uint32Array(Number((region.end - region.start) / BIG_PAGE_SIZE));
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

  /** Takes a reference on the frame's slot, if it has one. */
  share(pfn: number): number | undefined {
    this.stats.poolLockAcquisitions++;
    const slot = this.slotOfFrame.get(pfn);
    // A forged record must not hand out a slot that holds another frame.
    if (slot === undefined || this.frameIn(slot) !== pfn) return undefined;
    this.counts[slot]!++;
    return slot;
  }

  /** Shares the frame's slot or maps it into a free one. Gives nothing if the caller has to wait. */
  acquire(pfn: number): number | undefined {
    return this.share(pfn) ?? this.#mapIntoFreeSlot(pfn);
  }

  release(slot: number): void {
    this.stats.poolLockAcquisitions++;
    if (--this.counts[slot]! !== IDLE) return;
    for (const waiter of this.#waiters.splice(0)) this.scheduler.wake(waiter);
  }

  untilReleased(task: Task, site: Site): Promise<void> {
    const reason = `one of the ${this.counts.length} kmap pool slots`;
    return this.scheduler.sleep(task, reason, site, (sleep) => this.#waiters.push(sleep));
  }

  flushUnused(): void {
    this.stats.poolLockAcquisitions++;
    this.#sweep();
  }

  usage(): string {
    const inUse = this.counts.filter((count) => count > IDLE).length;
    return `${inUse} of ${this.counts.length} slots in use, ${this.#frameInSlot.size - inUse} idle`;
  }

  #mapIntoFreeSlot(pfn: number): number | undefined {
    const size = this.counts.length;
    for (let probesLeft = size; probesLeft > 0; probesLeft--) {
      const slot = (this.#cursor = (this.#cursor + 1) % size);
      if (slot === 0) {
        this.#sweep();
        probesLeft = size;
      }
      if (this.counts[slot] !== FREE) continue;
      this.counts[slot] = IDLE + 1;
      this.#frameInSlot.set(slot, pfn);
      this.slotOfFrame.set(pfn, slot);
      this.stats.pageTableWrites++;
      return slot;
    }
    return undefined;
  }

  #sweep(): void {
    const mappedBefore = this.#frameInSlot.size;
    for (const [slot, pfn] of this.#frameInSlot) {
      if (this.counts[slot] !== IDLE) continue;
      this.counts[slot] = FREE;
      this.#frameInSlot.delete(slot);
      if (this.slotOfFrame.get(pfn) === slot) this.slotOfFrame.delete(pfn);
    }
    const freed = mappedBefore - this.#frameInSlot.size;
    this.stats.poolSweeps++;
    this.stats.pageTableWrites += freed;
    if (freed > 0) this.stats.globalTlbFlushes++;
  }
}
