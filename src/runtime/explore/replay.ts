import type { Clock } from "../tasks/clock.js";
import type { Choice, Strategy } from "../tasks/strategy.js";
import type { Sleep, Task } from "../tasks/task.js";
import { Jitter } from "./jitter.js";
import { type Schedule, type Stretch, keyOf } from "./schedule.js";
import { Tally } from "./tally.js";

/**
 * Follows a schedule as far as the program allows: a stretch whose task cannot run is passed over. So a token
 * stays usable once the bug is mended, and the shrinker may propose anything.
 */
export class ReplayStrategy implements Strategy {
  readonly #stretches: readonly Stretch[];
  readonly #values: ReadonlyMap<string, number>;
  readonly #tally = new Tally<Choice>();
  readonly #jitter: Jitter;
  #position = 0;
  #turnsTaken = 0;

  constructor({ stretches, deviations }: Schedule, jitterMs: number) {
    this.#stretches = stretches;
    this.#values = new Map(deviations.map((deviation) => [keyOf(deviation), deviation.value]));
    this.#jitter = new Jitter(jitterMs);
  }

  nextTurn(ready: readonly Sleep[], clock: Clock): Sleep {
    for (let stretch; (stretch = this.#stretches[this.#position]); this.#position++, this.#turnsTaken = 0) {
      if (this.#turnsTaken >= stretch.turns) continue;
      const { task, sleep } = stretch;
      const own = [...ready, ...this.#jitter.reachable(clock)].filter((each) => each.task.id === task);
      const chosen = own.find((each) => indexAmongOwn(each) === sleep) ?? own[0];
      if (!chosen) continue;
      this.#turnsTaken++;
      return this.#jitter.spendOn(chosen, clock);
    }
    return ready[0]!;
  }

  choose(kind: Choice, task: Task, highest: number): number {
    if (this.#values.size === 0) return 0;
    const value =
      this.#values.get(keyOf({ kind, task: task.id, index: this.#tally.next(kind, task.id) })) ?? 0;
    return value <= highest ? value : 0;
  }
}

/** Where a sleep stands among those of its task, oldest first. */
export function indexAmongOwn(sleep: Sleep): number {
  const { sleeps } = sleep.task;
  return sleeps.size === 1 ? 0 : [...sleeps].indexOf(sleep);
}
