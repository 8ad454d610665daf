import { performance } from "node:perf_hooks";
import { KernelError } from "../base/kernel-error.js";
import { realTime } from "../base/real-time.js";
import { Machine, buildMachine } from "../machine/machine.js";
import { firstThrown } from "../report/suppressed.js";
import { HighmemViolation } from "../report/violation.js";
import { Run, callingContext, waitElsewhere } from "../tasks/run.js";
import type { Strategy } from "../tasks/strategy.js";
import type { Settings } from "./options.js";
import { Recorder } from "./recorder.js";
import { ReplayStrategy } from "./replay.js";
import type { Deviation, Schedule } from "./schedule.js";

/** Runs can follow each other on ticks alone, which would keep a test's timeout from ever firing. */
const MS_BETWEEN_PAUSES = 20;

/** How long a run is, in turns and in real time. */
export interface Length {
  readonly turns: number;
  readonly ms: number;
}

/** One run of the program. */
export interface Attempt {
  readonly machine: Machine;
  readonly recorder: Recorder;
  readonly length: Length;
  readonly failure: { readonly error: unknown } | undefined;
  /** It passed its limit, and so has neither passed nor failed. */
  readonly wasDropped: boolean;
}

export interface AttemptOptions {
  readonly faults?: readonly Deviation[];
  /** Whether to list every fallible call. */
  readonly listsCalls?: boolean;
  readonly isTraced?: boolean;
  readonly limit?: Length;
}

/** Runs one program many times, each time on a fresh machine. */
export class Runner {
  #pausedAt = performance.now();

  constructor(
    private readonly fn: (machine: Machine) => unknown,
    readonly settings: Settings,
  ) {}

  replay(schedule: Schedule, options: AttemptOptions = {}, jitterMs = Infinity): Promise<Attempt> {
    const faults = schedule.deviations.filter(({ kind }) => kind === "fault");
    return this.attempt(new ReplayStrategy(schedule, jitterMs), { ...options, faults });
  }

  async attempt(strategy: Strategy, options: AttemptOptions): Promise<Attempt> {
    const { machineOptions, onInterrupt, signal } = this.settings;
    const { fn } = this;
    const { faults = [], listsCalls = false, isTraced, limit } = options;
    await this.#pauseOrStop();
    const start = performance.now();
    const recorder = new Recorder(strategy, faults, listsCalls);
    const machine = buildMachine(isTraced ? { ...machineOptions, trace: true } : machineOptions, {
      strategy: recorder,
      onInterrupt,
      fails: (kind, task, call) => recorder.fails(kind, task, call),
    });
    const run = new Run(Machine.kernelOf(machine));
    run.ledger.onViolation = () => recorder.close();
    if (limit) dropAfter(limit, run, recorder);
    if (signal) abortOn(signal, run);
    await run.execute(() => fn(machine)).catch(() => undefined); // `run.errors` has them all.
    this.#throwIfStopped();
    const turns = recorder.profile.reduce((sum, each) => sum + each, 0);
    const wasDropped = run.stopped?.isHalt === true;
    const failure = wasDropped ? undefined : firstFailure(run, recorder);
    return { machine, recorder, length: { turns, ms: performance.now() - start }, failure, wasDropped };
  }

  async #pauseOrStop(): Promise<void> {
    if (performance.now() - this.#pausedAt > MS_BETWEEN_PAUSES) {
      const caller = callingContext()?.task;
      const stopWaiting = caller && waitElsewhere(caller, "foreignRuns");
      await new Promise((resume) => realTime.setImmediate(resume));
      stopWaiting?.();
      this.#pausedAt = performance.now();
    }
    this.#throwIfStopped();
  }

  /** A search inside a run, such as a test that has timed out, ends with that run. */
  #throwIfStopped(): void {
    this.settings.signal?.throwIfAborted();
    const stopped = callingContext()?.task.run.stopped;
    if (stopped) throw stopped.reason;
  }
}

/** A limit for runs like this one. A rerun that hung would hide the failure that has been found. */
export function limitLike({ length }: Attempt): Length {
  return { turns: 4 * length.turns + 256, ms: 20 * length.ms + 1000 };
}

function dropAfter({ turns, ms }: Length, run: Run, recorder: Recorder): void {
  const drop = (): void => void (run.isOver || run.halt(new Error("the run takes too long")));
  const timer = realTime.setTimeout(drop, Math.max(ms, 1)).unref();
  run.whenOver(() => realTime.clearTimeout(timer));
  let turnsLeft = turns;
  // Not at once: the scheduler is in the middle of a choice.
  recorder.onTurn = () => void (--turnsLeft === 0 && realTime.nextTick(drop));
}

function abortOn(signal: AbortSignal, run: Run): void {
  const abort = (): void => run.abort(signal.reason);
  signal.addEventListener("abort", abort);
  run.whenOver(() => signal.removeEventListener("abort", abort));
}

function firstFailure(run: Run, recorder: Recorder): Attempt["failure"] {
  const thrown = run.errors.map(firstThrown);
  const errors = recorder.failedCalls.length > 0 ? thrown.filter(isBug) : thrown;
  const failures = [...errors, ...run.kernel.violations, ...run.ledger.warnings];
  if (failures.length > 0) return { error: failures[0] };
  const cause = run.stopped?.reason;
  return run.stopped && { error: new KernelError("an error leaves other tasks waiting for ever", { cause }) };
}

/** A program may answer a failed call by throwing. These are what it cannot have meant to throw. */
function isBug(error: unknown): boolean {
  if (error instanceof HighmemViolation || error instanceof KernelError) return true;
  return /^(Type|Range|Reference|Assertion)Error$/.test(String((error as Partial<Error> | null)?.name));
}
