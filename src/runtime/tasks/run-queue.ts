import { Queue } from "../base/queue.js";
import type { Journal } from "../report/journal.js";
import type { Clock } from "./clock.js";
import type { Strategy } from "./strategy.js";
import type { Sleep } from "./task.js";

/** Sleeps that were woken together, of which most will only go to sleep again. */
export interface Herd {
  /** Takes out the next one. */
  shift(): Sleep | undefined;
  /** Puts those at the front back to sleep, up to the first that can go on. */
  skipVain(): void;
}

/** The sleeps that have been woken, and wait for their turn. */
export interface RunQueue {
  add(sleep: Sleep): void;
  addHerd(herd: Herd): void;
  /** Nothing if no sleep is ready. */
  take(): Sleep | undefined;
  /** Forgets the sleeps that were cancelled. */
  prune(): void;
}

/** First come, first served. A herd takes one place, so waking it costs the same whatever its size. */
export class FifoQueue implements RunQueue {
  readonly #queue = new Queue<Sleep | Herd>();

  add(sleep: Sleep): void {
    this.#queue.push(sleep);
  }

  addHerd(herd: Herd): void {
    this.#queue.push(herd);
  }

  take(): Sleep | undefined {
    for (let next; (next = this.#queue.first);) {
      if ("skipVain" in next) next.skipVain();
      const sleep = "skipVain" in next ? next.shift() : next;
      if (sleep === next || !sleep) this.#queue.shift();
      if (sleep && sleep.state !== "over") return sleep;
    }
    return undefined;
  }

  prune(): void {
    // `take` steps over them.
  }
}

/** In the order that a strategy picks, which has to see every sleep. */
export class StrategyQueue implements RunQueue {
  #ready: Sleep[] = [];

  constructor(
    private readonly strategy: Strategy,
    private readonly clock: Clock,
    private readonly journal: Journal | undefined,
  ) {}

  add(sleep: Sleep): void {
    sleep.state = "ready";
    this.#ready.push(sleep);
  }

  addHerd(herd: Herd): void {
    for (let sleep; (sleep = herd.shift());) if (sleep.state !== "over") this.add(sleep);
  }

  take(): Sleep | undefined {
    if (this.#ready.length === 0) return undefined;
    const sleep = this.strategy.nextTurn(this.#ready, this.clock);
    if (sleep.due !== undefined) this.#stallUntil(sleep, sleep.due);
    this.#ready.splice(this.#ready.indexOf(sleep), 1);
    return sleep;
  }

  prune(): void {
    this.#ready = this.#ready.filter(({ state }) => state !== "over");
  }

  #stallUntil(sleep: Sleep, due: number): void {
    const text = `wakes ${(due - this.clock.now) / 1000} ms later, before the others run`;
    this.clock.now = due;
    for (const woken of this.clock.takeDue()) this.add(woken);
    this.journal?.note(sleep.task, "disturbance", text);
  }
}
