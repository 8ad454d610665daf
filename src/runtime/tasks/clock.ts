import type { Sleep } from "./task.js";

/** Virtual time, and the sleeps that wait for it. It counts microseconds, so that sums stay exact. */
export class Clock {
  now = 0;
  /** Soonest first; among equals, oldest first. */
  readonly #timers: Sleep[] = [];

  set(sleep: Sleep, ms: number): void {
    sleep.due = this.now + ms * 1000;
    this.#timers.splice(this.#countDueBy(sleep.due), 0, sleep);
  }

  /** Takes a sleep's timer away, if it has one. */
  clear(sleep: Sleep): void {
    if (sleep.due === undefined) return;
    this.#timers.splice(this.#timers.lastIndexOf(sleep, this.#countDueBy(sleep.due) - 1), 1);
    sleep.due = undefined;
  }

  skipToNextTimer(): void {
    this.now = Math.max(this.now, this.#timers[0]?.due ?? 0);
  }

  dueWithin(microseconds: number): Sleep[] {
    return this.#timers.slice(0, this.#countDueBy(this.now + microseconds));
  }

  takeDue(): Sleep[] {
    if ((this.#timers[0]?.due ?? Infinity) > this.now) return [];
    const sleeps = this.#timers.splice(0, this.#countDueBy(this.now));
    for (const sleep of sleeps) sleep.due = undefined;
    return sleeps;
  }

  #countDueBy(time: number): number {
    let [low, high] = [0, this.#timers.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#timers[middle]!.due! <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
