import {
  checkChoice,
  checkFunction,
  checkInteger,
  checkObject,
  checkSeed,
  wrongType,
} from "../base/arguments.js";
import type { MachineOptions } from "../config/options.js";
import { FAULT_KINDS, type FaultKind } from "../tasks/strategy.js";
import { type Schedule, parseToken } from "./schedule.js";

/** Which schedules and failures {@link explore} tries, and on what machine. */
export interface ExploreOptions extends Omit<MachineOptions, "seed"> {
  /** How many seeds to try, or which. Default: 128. Seed 0 is the undisturbed schedule. */
  readonly seeds?: number | readonly number[];
  /** Runs only the schedule that this token from a failure stands for. */
  readonly replay?: string;
  /** Fails each fallible call in turn, or each of the given kinds. Default: false. */
  readonly faults?: boolean | readonly ("allocation" | "vmap" | "user-copy" | "machine-check" | "signal")[];
  /** How many virtual milliseconds a run may let pass while tasks are ready. Default: 100. */
  readonly jitterMs?: number;
  /** Whether to run a failing program again, for a simpler schedule and a timeline. Default: true. */
  readonly shrink?: boolean;
  /** Runs in each injected interrupt, after that has mapped and unmapped a page. */
  readonly onInterrupt?: () => void;
  /** Stops the search, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** @internal */
export interface Settings {
  readonly seeds: Iterable<number>;
  readonly replay: Schedule | undefined;
  readonly faultKinds: readonly FaultKind[];
  readonly jitterMs: number;
  readonly shrinks: boolean;
  readonly onInterrupt: (() => void) | undefined;
  readonly signal: AbortSignal | undefined;
  readonly machineOptions: MachineOptions;
}

/** @internal Seeds from here up schedule by priority. Those below are the 32-bit seeds of a machine. */
export const FIRST_PRIORITY_SEED = 10_000_000_000;

/** A count of seeds takes this many of one kind, and then as many of the other. */
const SEEDS_PER_BLOCK = 64;
const CALLER = "explore";

/** @internal */
export function resolveSettings(options: ExploreOptions): Settings {
  checkObject(CALLER, "options", options);
  if ("seed" in options) throw new TypeError("explore: to run one seed, pass { seeds: [seed] }");
  const {
    seeds,
    replay,
    faults = false,
    jitterMs = 100,
    shrink = true,
    onInterrupt,
    signal,
    ...rest
  } = options;
  if (seeds !== undefined && replay !== undefined)
    throw new TypeError("explore: pass seeds or replay, not both");
  checkInteger(CALLER, "jitterMs", jitterMs);
  checkChoice(CALLER, "shrink", shrink, [true, false]);
  if (onInterrupt !== undefined) checkFunction(CALLER, "onInterrupt", onInterrupt);
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function") {
    throw wrongType(CALLER, "signal", "an AbortSignal", signal);
  }
  return {
    seeds: listSeeds(seeds === undefined ? 2 * SEEDS_PER_BLOCK : seeds),
    replay: replay === undefined ? undefined : parseToken(replay),
    faultKinds: listFaultKinds(faults),
    jitterMs,
    shrinks: shrink,
    onInterrupt,
    signal,
    machineOptions: rest,
  };
}

function listSeeds(seeds: number | readonly number[]): Iterable<number> {
  if (typeof seeds === "number") {
    checkInteger(CALLER, "seeds", seeds, 1, 2 ** 24);
    return firstSeeds(seeds);
  }
  const given: unknown = seeds;
  if (!Array.isArray(given) || given.length === 0) {
    throw wrongType(CALLER, "seeds", "a count or a list of at least one seed", seeds);
  }
  for (const seed of seeds) {
    if (seed >= FIRST_PRIORITY_SEED) {
      checkInteger(CALLER, "a seed", seed, FIRST_PRIORITY_SEED, FIRST_PRIORITY_SEED + 2 ** 32 - 1);
    } else checkSeed(CALLER, "a seed", seed);
  }
  return seeds;
}

function* firstSeeds(count: number): Generator<number> {
  for (let index = 0; index < count; index++) {
    const block = Math.floor(index / SEEDS_PER_BLOCK);
    const number = Math.floor(block / 2) * SEEDS_PER_BLOCK + (index % SEEDS_PER_BLOCK);
    yield block % 2 === 0 ? number : FIRST_PRIORITY_SEED + number;
  }
}

function listFaultKinds(faults: NonNullable<ExploreOptions["faults"]>): readonly FaultKind[] {
  if (typeof faults === "boolean") return faults ? FAULT_KINDS : [];
  const given: unknown = faults;
  if (!Array.isArray(given)) throw wrongType(CALLER, "faults", "a boolean or a list of kinds", faults);
  for (const kind of faults) checkChoice(CALLER, "a kind of fault", kind, FAULT_KINDS);
  return faults;
}
