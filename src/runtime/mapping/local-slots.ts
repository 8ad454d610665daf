import { BIG_PAGE_SIZE, pagesToBytes } from "../base/units.js";
import { type Region, slotSpacing } from "../config/layout.js";
import type { Config } from "../config/options.js";
import type { Stats } from "../config/stats.js";
import type { Mapper } from "./mapping.js";

/** The hardware behind local mappings: the stack is the task's, and the addresses are the CPU's. */
export class LocalSlots {
  readonly #top: bigint;
  readonly #perCpu: number;
  readonly #step: number;
  readonly #flushesOnMap: boolean;
  /** Worked out once, since arithmetic on bigints allocates. */
  readonly #addresses: bigint[] = [];
  /** For each CPU, the task whose slots it shows. */
  readonly #shown: (Mapper | undefined)[] = [];

  constructor(
    config: Config,
    region: Region,
    private readonly stats: Stats,
  ) {
    ({ perCpu: this.#perCpu, step: this.#step } = slotSpacing(config));
    this.#top = region.end - BIG_PAGE_SIZE;
    this.#flushesOnMap = config.architecture.family === "arm";
  }

  push(task: Mapper, pfn: number): bigint {
    const slot = task.slots.push(pfn) * this.#step - 1;
    this.#countMaps(1);
    const index = task.cpu.id * this.#perCpu + slot;
    return (this.#addresses[index] ??= this.#top - pagesToBytes(index));
  }

  /** Always the top slot, whichever address was unmapped. */
  pop(task: Mapper): void {
    task.slots.pop();
    this.#countUnmaps(1);
  }

  save(task: Mapper): void {
    this.#shown[task.cpu.id] = undefined;
    this.#countUnmaps(task.slots.length);
  }

  restore(task: Mapper): void {
    this.#shown[task.cpu.id] = task;
    this.#countMaps(task.slots.length);
  }

  /** The frame that a slot's address shows now, which depends on who runs on its CPU. */
  frameAt(pageAddress: bigint): number | undefined {
    const index = Number((this.#top - pageAddress) / BIG_PAGE_SIZE);
    const depth = ((index % this.#perCpu) + 1) / this.#step;
    const isGuard = !Number.isInteger(depth);
    return isGuard ? undefined : this.#shown[Math.floor(index / this.#perCpu)]?.slots[depth - 1];
  }

  #countMaps(count: number): void {
    this.stats.pageTableWrites += count;
    if (this.#flushesOnMap) this.stats.localTlbFlushes += count;
  }

  #countUnmaps(count: number): void {
    this.stats.pageTableWrites += count;
    this.stats.localTlbFlushes += count;
  }
}
