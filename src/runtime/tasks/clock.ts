/** Virtual time, and what waits for it. It counts microseconds, so that sums stay exact. */
export class Clock<Waiter> {
  #now = 0;
  /** Soonest first; among equals, oldest first. */
  #timers: { readonly due: number; readonly waiter: Waiter }[] = [];

  get nowMs(): number {
    return this.#now / 1000;
  }

  advance(microseconds: number): void {
    this.#now += microseconds;
  }

  set(ms: number, waiter: Waiter): void {
    const due = this.#now + ms * 1000;
    this.#timers.splice(this.#countDueBy(due), 0, { due, waiter });
  }

  skipToNextTimer(): void {
    this.#now = Math.max(this.#now, this.#timers[0]?.due ?? 0);
  }

  takeDue(): Waiter[] {
    return this.#timers.splice(0, this.#countDueBy(this.#now)).map(({ waiter }) => waiter);
  }

  keepOnly(isWanted: (waiter: Waiter) => boolean): void {
    this.#timers = this.#timers.filter(({ waiter }) => isWanted(waiter));
  }

  #countDueBy(time: number): number {
    let [low, high] = [0, this.#timers.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#timers[middle]!.due <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
