import { type Io, isTerminal } from "./io.js";

const FIRST_AFTER_MS = 500;
const THEN_EVERY_MS = 100;
const CLEAR_LINE = "\r\u001b[K";

/** One line on a terminal during a long run. It needs no timer, which analysis would keep from firing. */
export class Progress {
  #due = Date.now() + FIRST_AFTER_MS;
  #isShown = false;

  constructor(private readonly io: Io) {}

  readonly update = (done: number, total: number): void => {
    if (!isTerminal(this.io, this.io.stderr) || Date.now() < this.#due) return;
    this.io.stderr.write(`${CLEAR_LINE}Checking ${done} of ${total} files`);
    this.#due = Date.now() + THEN_EVERY_MS;
    this.#isShown = true;
  };

  clear(): void {
    if (this.#isShown) this.io.stderr.write(CLEAR_LINE);
    this.#isShown = false;
  }
}
