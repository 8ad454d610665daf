/** Keystrokes come faster than this. */
const PAUSE_MS = 150;
/** Work that takes more CPU time, as in a whole kernel tree, would keep a core busy while the user types. */
const QUICK_MS = 4000;

/** Runs `work` once requests have paused, and never twice at a time. `work` must not reject. */
export class Schedule {
  #timer: NodeJS.Timeout | undefined;
  #done: Promise<void> = Promise.resolve();
  #isQuick = true;

  constructor(private readonly work: () => Promise<void>) {}

  request(): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.settle(), PAUSE_MS);
  }

  requestIfQuick(): void {
    if (this.#isQuick) this.request();
  }

  /** Starts what has been requested at once, and waits until all is done. */
  settle(): Promise<void> {
    if (this.#timer === undefined) return this.#done;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return (this.#done = this.#done.then(async () => {
      const start = process.cpuUsage();
      await this.work();
      this.#isQuick = process.cpuUsage(start).user < QUICK_MS * 1000;
    }));
  }
}
