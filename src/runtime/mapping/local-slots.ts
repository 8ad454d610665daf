import { type Region, slotSpacing } from "../layout.js";
import type { Config } from "../options.js";
import type { Stats } from "../stats.js";
import type { Cpu } from "../tasks/cpus.js";
import type { Task } from "../tasks/task.js";
import { BIG_PAGE_SIZE, pagesToBytes } from "../units.js";

/** The hardware behind local mappings: the stack is the task's, and the addresses are the CPU's. */
export class LocalSlots {
  readonly #top: bigint;
  readonly #perCpu: number;
  readonly #step: number;
  readonly #flushesOnMap: boolean;

  constructor(
    config: Config,
    region: Region,
    private readonly stats: Stats,
  ) {
    ({ perCpu: this.#perCpu, step: this.#step } = slotSpacing(config));
    this.#top = region.end - BIG_PAGE_SIZE;
    this.#flushesOnMap = config.architecture.family === "arm";
  }

  push(task: Task, pfn: number): bigint {
    const slot = task.slots.push(pfn) * this.#step - 1;
    this.#countMaps(1);
    return this.#top - pagesToBytes(task.cpu.id * this.#perCpu + slot);
  }

  /** Always the top slot, whichever address was unmapped. */
  pop(task: Task): void {
    task.slots.pop();
    this.#countUnmaps(1);
  }

  save(task: Task): void {
    this.#countUnmaps(task.slots.length);
  }

  restore(task: Task): void {
    this.#countMaps(task.slots.length);
  }

  /** The frame that a slot's address shows now, which depends on who runs on its CPU. */
  frameAt(pageAddress: bigint, cpus: readonly Cpu[]): number | undefined {
    const index = Number((this.#top - pageAddress) / BIG_PAGE_SIZE);
    const depth = ((index % this.#perCpu) + 1) / this.#step;
    const isGuard = !Number.isInteger(depth);
    return isGuard ? undefined : cpus[Math.floor(index / this.#perCpu)]?.current?.slots[depth - 1];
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
