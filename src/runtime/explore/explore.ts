import { checkFunction } from "../base/arguments.js";
import type { Machine } from "../machine/machine.js";
import { type Strategy, UniformStrategy } from "../tasks/strategy.js";
import { type Finding, ScheduleFailure } from "./failure.js";
import { FaultPlan } from "./faults.js";
import { type ExploreOptions, FIRST_PRIORITY_SEED, resolveSettings } from "./options.js";
import { PriorityStrategy } from "./priority.js";
import { ReplayStrategy } from "./replay.js";
import { type Attempt, Runner, limitLike } from "./runner.js";
import { type Schedule, UNDISTURBED } from "./schedule.js";
import { failsAlike, shrink } from "./shrink.js";

/**
 * Runs `fn` on a fresh machine for each seed. The seed orders the tasks, and decides at which calls an
 * interrupt arrives or an unpinned task moves to another CPU. Rejects with the first {@link ScheduleFailure},
 * shrunk to a simple schedule. `fn` runs many times, so it should keep no state from one run to the next.
 */
export async function explore(
  fn: (machine: Machine) => unknown,
  options: ExploreOptions = {},
): Promise<void> {
  checkFunction("explore", "fn", fn);
  const runner = new Runner(fn, resolveSettings(options));
  const { replay } = runner.settings;
  const finding = await (replay ? rerun(runner, replay) : new Search(runner).run());
  if (finding) throw new ScheduleFailure(finding);
}

async function rerun(runner: Runner, schedule: Schedule): Promise<Finding | undefined> {
  const attempt = await runner.replay(schedule, { isTraced: true });
  return attempt.failure && { seed: undefined, attempt };
}

/** Tries the seeds in turn, until one fails. */
class Search {
  readonly #faultPlan: FaultPlan;
  /** The run of seed 0, once there has been one. It tells priority seeds how long the program is. */
  #undisturbed: Attempt | undefined;

  constructor(private readonly runner: Runner) {
    this.#faultPlan = new FaultPlan(runner.settings.faultKinds);
  }

  async run(): Promise<Finding | undefined> {
    for (const seed of this.runner.settings.seeds) {
      const failed = await this.#trySeed(seed);
      if (failed) return this.#explain(seed, failed);
    }
    return undefined;
  }

  async #trySeed(seed: number): Promise<Attempt | undefined> {
    const listsCalls = this.runner.settings.faultKinds.length > 0;
    const plain = await this.runner.attempt(await this.#strategyFor(seed), { listsCalls });
    if (seed === 0) this.#undisturbed = plain;
    if (plain.failure) return plain;
    const pending = this.#faultPlan.firstFaults(plain);
    // The list grows while it is walked, so every single fault comes before any pair.
    for (const faults of pending) {
      const attempt = await this.runner.attempt(await this.#strategyFor(seed), { faults, listsCalls });
      if (attempt.failure) return attempt;
      pending.push(...this.#faultPlan.furtherFaults(attempt));
    }
    return undefined;
  }

  async #strategyFor(seed: number): Promise<Strategy> {
    if (seed === 0) return new ReplayStrategy(UNDISTURBED, 0);
    if (seed < FIRST_PRIORITY_SEED) return new UniformStrategy(seed);
    const { recorder } = (this.#undisturbed ??= await this.runner.replay(UNDISTURBED));
    return new PriorityStrategy(seed - FIRST_PRIORITY_SEED, recorder.profile, this.runner.settings.jitterMs);
  }

  async #explain(seed: number, original: Attempt): Promise<Finding> {
    const { runner } = this;
    if (!runner.settings.shrinks) return { seed, attempt: original };
    const flaky = { seed, attempt: original, isFlaky: true };
    if (await this.#hasSpoiledItself()) return flaky;
    const schedule = seed === 0 ? original.recorder.schedule : await shrink(runner, original);
    const attempt = await runner.replay(schedule, { isTraced: true, limit: limitLike(original) });
    return failsAlike(attempt, original) ? { seed, attempt, original } : flaky;
  }

  /** If what passed before fails now, `fn` has kept state, and every schedule would seem to show the bug. */
  async #hasSpoiledItself(): Promise<boolean> {
    if (!this.#undisturbed || this.#undisturbed.failure) return false;
    const again = await this.runner.replay(UNDISTURBED, { limit: limitLike(this.#undisturbed) });
    return again.wasDropped || again.failure !== undefined;
  }
}
