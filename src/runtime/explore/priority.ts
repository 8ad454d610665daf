import { Random } from "../base/random.js";
import type { Clock } from "../tasks/clock.js";
import { type Choice, type Strategy, UniformStrategy } from "../tasks/strategy.js";
import type { Sleep, Task } from "../tasks/task.js";
import { Jitter } from "./jitter.js";

const MOST_CHANGE_POINTS = 3;
/** Added to what the undisturbed run took, so that the limits below leave a small program room. */
const SPARE_TURNS = 16;
/** After this many times the undisturbed run's length, priorities give way to chance. */
const FAIR_AFTER_LENGTHS = 8;

/**
 * Probabilistic concurrency testing (PCT), after Burckhardt, Kothari, Musuvathi and Nagarakatte. Each task gets
 * a random priority, the highest always runs, and at a few change points the running task drops to the lowest.
 * So one task can be left waiting for as long as another has work, which chance alone almost never does.
 *
 * Programs may poll, so it is fair in the end: a task that keeps others waiting for longer than the whole
 * undisturbed run drops too.
 */
export class PriorityStrategy implements Strategy {
  readonly #random: Random;
  readonly #chance: UniformStrategy;
  readonly #jitter: Jitter;
  readonly #length: number;
  /** The first turn at which time may pass while tasks are ready. */
  readonly #jitterFrom: number;
  /** By task: the turns of its own after which it drops. */
  readonly #changePoints = new Map<number, number[]>();
  readonly #priorities: number[] = [];
  readonly #turnsByTask: number[] = [];
  /** By task: the turns that it has taken ahead of others since it last dropped. */
  readonly #leads: number[] = [];
  #lowest = 0;
  #turns = 0;

  /** `profile` is how many turns each task took in the undisturbed run. */
  constructor(seed: number, profile: readonly number[], jitterMs: number) {
    const random = (this.#random = new Random(seed));
    this.#chance = new UniformStrategy(random.below(2 ** 32));
    const length = profile.reduce((sum, turns) => sum + turns, 0);
    this.#length = length + SPARE_TURNS;
    this.#jitter = new Jitter(random.oneIn(4) ? 0 : jitterMs);
    // Starting late keeps the allowance for a race that comes after many other sleeps.
    this.#jitterFrom = random.oneIn(2) ? 0 : random.below(length);
    for (let points = length > 0 ? 1 + random.below(MOST_CHANGE_POINTS) : 0; points > 0; points--) {
      const task = this.#pickTask(profile, length);
      this.#changePoints.set(task, [
        ...(this.#changePoints.get(task) ?? []),
        1 + random.below(profile[task]!),
      ]);
    }
  }

  nextTurn(ready: readonly Sleep[], clock: Clock): Sleep {
    if (++this.#turns > FAIR_AFTER_LENGTHS * this.#length) return this.#chance.nextTurn(ready);
    const candidates = this.#turns > this.#jitterFrom ? [...ready, ...this.#jitter.reachable(clock)] : ready;
    const sleep = this.#highest(candidates);
    const { id } = sleep.task;
    const turn = (this.#turnsByTask[id] = (this.#turnsByTask[id] ?? 0) + 1);
    const lead = (this.#leads[id] = (this.#leads[id] ?? 0) + Number(candidates.length > 1));
    if (lead > this.#length || this.#changePoints.get(id)?.includes(turn)) {
      this.#priorities[id] = --this.#lowest;
      this.#leads[id] = 0;
    }
    return this.#jitter.spendOn(sleep, clock);
  }

  /** Every call that may sleep does, so that the priorities decide who goes on. */
  choose(choice: Choice, task: Task, highest: number): number {
    return choice === "yield" ? 1 : this.#chance.choose(choice, task, highest);
  }

  /**
   * PCT spreads its change points evenly over the run. Half of these are spread evenly over the tasks instead,
   * since the one turn of a short task is as likely to matter as all those of a long one.
   */
  #pickTask(profile: readonly number[], length: number): number {
    const random = this.#random;
    if (random.oneIn(2)) {
      const active = profile.flatMap((turns, task) => (turns > 0 ? task : []));
      return active[random.below(active.length)]!;
    }
    let turn = random.below(length);
    return profile.findIndex((turns) => (turn -= turns) < 0);
  }

  /** Among the sleeps of one task, chance decides. */
  #highest(sleeps: readonly Sleep[]): Sleep {
    let best = sleeps[0]!;
    let top = -Infinity;
    let ties = 0;
    for (const sleep of sleeps) {
      const priority = (this.#priorities[sleep.task.id] ??= 1 + this.#random.below(2 ** 30));
      if (priority > top) [best, top, ties] = [sleep, priority, 1];
      else if (priority === top && this.#random.oneIn(++ties)) best = sleep;
    }
    return best;
  }
}
