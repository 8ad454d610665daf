import { Queue } from "../base/queue.js";
import type { Site } from "../base/site.js";
import type { Stats } from "../config/stats.js";
import type { Pool } from "../mapping/pool.js";
import type { Page } from "../memory/page.js";
import type { Scheduler } from "./scheduler.js";
import type { Sleep, Task, Wait } from "./task.js";

interface Waiter {
  readonly sleep: Sleep;
  readonly pfn: number;
}

/**
 * The tasks that wait for a slot in the `kmap` pool. As in the kernel, each release wakes them all. The turns
 * of those who would find the pool still full are counted, but their tasks are not resumed.
 */
export class PoolQueue {
  readonly #waiters = new Queue<Waiter>();
  /** How many waiters, woken or not, want each frame. */
  readonly #wanted = new Map<number, number>();
  /** The wanted frames that were given a slot meanwhile, which their waiters can share. */
  readonly #sharable = new Set<number>();

  constructor(
    private readonly pool: Pool,
    private readonly scheduler: Scheduler,
    private readonly stats: Stats,
  ) {
    pool.onIdleSlot = () => this.#wakeAll();
  }

  /** Gives nothing if the caller has to wait. */
  acquire(pfn: number): number | undefined {
    const slot = this.pool.acquire(pfn);
    if (slot !== undefined && this.#wanted.has(pfn)) this.#sharable.add(pfn);
    return slot;
  }

  /** Sleeps until it is worth trying again. */
  wait(task: Task, page: Page, site: Site, call: Wait["call"]): Promise<void> {
    const { pool, scheduler } = this;
    const { pfn, allocation } = page;
    const enqueue = (sleep: Sleep): void => {
      this.#waiters.push({ sleep, pfn });
      this.#wanted.set(pfn, (this.#wanted.get(pfn) ?? 0) + 1);
    };
    const requeueIfVain = (sleep: Sleep): boolean => {
      if (!pool.isFull || pool.slotShowing(pfn) !== undefined || allocation.isFreed) return false;
      this.#countVainTurns(1);
      enqueue(sleep);
      return true;
    };
    const reason = `one of the ${pool.counts.length} kmap pool slots`;
    return scheduler.sleep(task, { reason, site, call, requeueIfVain }, enqueue);
  }

  #wakeAll(): void {
    if (this.#waiters.size === 0) return;
    const woken = new Queue<Waiter>();
    woken.takeAll(this.#waiters);
    this.scheduler.wakeHerd({ shift: () => this.#shift(woken), skipVain: () => this.#skipVain(woken) });
  }

  #shift(woken: Queue<Waiter>): Sleep | undefined {
    const waiter = woken.shift();
    if (!waiter) return undefined;
    const { sleep, pfn } = waiter;
    const others = this.#wanted.get(pfn)! - 1;
    if (others > 0) this.#wanted.set(pfn, others);
    else {
      this.#wanted.delete(pfn);
      this.#sharable.delete(pfn);
    }
    return sleep;
  }

  #skipVain(woken: Queue<Waiter>): void {
    if (!this.pool.isFull) return;
    const sharable = this.#sharable;
    const count =
      sharable.size === 0
        ? this.#waiters.takeAll(woken)
        : this.#waiters.takeWhile(woken, ({ pfn }) => !sharable.has(pfn));
    if (count > 0) this.#countVainTurns(count);
  }

  #countVainTurns(count: number): void {
    this.pool.countVainSearches(count);
    this.stats.sleeps += count;
  }
}
