import { checkFunction, checkInteger, checkObject, checkSeed, wrongType } from "./arguments.js";
import { Call } from "./call.js";
import { Machine, createMachine } from "./machine.js";
import { mapLocal } from "./mapping/map-local.js";
import { reclaim } from "./mapping/release.js";
import type { MachineOptions } from "./options.js";
import { interrupt } from "./tasks/interrupt.js";
import type { Random } from "./tasks/random.js";

/** Which schedules {@link explore} tries, and on what machine. */
export interface ExploreOptions extends Omit<MachineOptions, "seed"> {
  /** How many seeds to try, from 0 up, or which. Default: 64. Seed 0 is the undisturbed schedule. */
  readonly seeds?: number | readonly number[];
  /** Runs in each injected interrupt, after that has mapped and unmapped a page. */
  readonly onInterrupt?: () => void;
}

/** A failure under one seed of {@link explore}. Its `cause` is the violation or error. */
export class ScheduleFailure extends Error {
  override readonly name = "ScheduleFailure";
  readonly seed: number;

  /** @internal */
  constructor(seed: number, cause: unknown) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    super(`seed ${seed} fails; replay it with explore(fn, { seeds: [${seed}] })\n${reason}`, { cause });
    this.seed = seed;
  }
}

const DEFAULT_SEEDS = 64;
const CALLS_PER_DISTURBANCE = 4;

/**
 * Runs `fn` on a fresh machine for each seed. The seed orders the tasks, and decides at which calls an
 * interrupt arrives or an unpinned task moves to another CPU. Rejects with the first {@link ScheduleFailure}.
 */
export async function explore(
  fn: (machine: Machine) => unknown,
  options: ExploreOptions = {},
): Promise<void> {
  checkFunction("explore", "fn", fn);
  checkObject("explore", "options", options);
  if ("seed" in options) throw new TypeError("explore: to run one seed, pass { seeds: [seed] }");
  const { seeds = DEFAULT_SEEDS, onInterrupt, ...machineOptions } = options;
  if (onInterrupt !== undefined) checkFunction("explore", "onInterrupt", onInterrupt);

  for (const seed of listSeeds(seeds)) {
    const machine = createMachine({ ...machineOptions, seed });
    const kernel = Machine.kernelOf(machine);
    const { random } = kernel.scheduler;
    if (random) kernel.disturb = (call) => disturb(call, random, onInterrupt);
    try {
      await machine.run(() => fn(machine));
    } catch (error) {
      throw new ScheduleFailure(seed, error);
    }
    if (machine.violations.length > 0) throw new ScheduleFailure(seed, machine.violations[0]);
  }
}

function listSeeds(seeds: number | readonly number[]): readonly number[] {
  if (typeof seeds === "number") {
    checkInteger("explore", "seeds", seeds, 1, 2 ** 24);
    return Array.from({ length: seeds }, (_, seed) => seed);
  }
  const given: unknown = seeds;
  if (!Array.isArray(given) || given.length === 0) {
    throw wrongType("explore", "seeds", "a count or a list of at least one seed", seeds);
  }
  for (const seed of seeds) checkSeed("explore", "a seed", seed);
  return seeds;
}

function disturb(call: Call, random: Random, onInterrupt: (() => void) | undefined): void {
  const { task, kernel } = call;
  if (task.interruptDepth > 0) return;
  if (random.oneIn(CALLS_PER_DISTURBANCE)) {
    kernel.scheduler.cpus.migrate(task);
    kernel.scheduler.switchTo(task);
  }
  if (!random.oneIn(CALLS_PER_DISTURBANCE)) return;
  interrupt(call, "an injected interrupt", (context) => {
    // Real handlers map pages too, so a task must leave them a slot.
    const handler = new Call(call.entry, context, undefined, "kmap_local_pfn");
    reclaim(mapLocal(handler, "local", kernel.memory.pageAt(0), "always"));
    return onInterrupt?.();
  });
}
