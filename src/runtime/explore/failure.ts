import { countOf } from "../base/format.js";
import { KernelError } from "../base/kernel-error.js";
import type { SourcePosition } from "../base/site.js";
import { Machine } from "../machine/machine.js";
import type { Step } from "../report/journal.js";
import type { Trace } from "../report/trace.js";
import { HighmemViolation } from "../report/violation.js";
import type { Attempt } from "./runner.js";
import { toToken } from "./schedule.js";
import { countSwitches } from "./shrink.js";
import { drawTimeline } from "./timeline.js";

/** A call that fault injection made fail. */
interface FailedCall {
  readonly name: string;
  readonly at: SourcePosition | undefined;
}

/** @internal */
export interface Finding {
  /** Absent under the option `replay`. */
  readonly seed: number | undefined;
  /** The run to show. */
  readonly attempt: Attempt;
  /** The run that the search found, if `attempt` is a replay. */
  readonly original?: Attempt;
  /** A replay did not fail in the same way. */
  readonly isFlaky?: boolean;
}

/** A failure under one seed of {@link explore}. Its `cause` is the violation or error. */
export class ScheduleFailure extends Error {
  override readonly name = "ScheduleFailure";
  /** For the option `seeds`. It is 0 under the option `replay`. */
  readonly seed: number;
  /** For the option `replay`: the choices of the run that is shown, shrunk to those that matter. */
  readonly replay: string;
  /** The calls that were made to fail in that run, in order. */
  readonly failedCalls: readonly FailedCall[];
  readonly #machine: Machine;

  /** @internal */
  constructor(finding: Finding) {
    const { machine, recorder, failure } = finding.attempt;
    super(describeFinding(finding), { cause: failure?.error });
    this.seed = finding.seed ?? 0;
    this.replay = toToken(recorder.schedule);
    this.failedCalls = recorder.failedCalls.map(({ name, site }) => ({ name, at: site.position }));
    this.#machine = machine;
  }

  /** The run that is shown, as `machine.trace()` gives it. With `shrink: false` it needs the option `trace`. */
  trace(): Trace {
    return this.#machine.trace();
  }
}

function describeFinding({ seed, attempt, original, isFlaky }: Finding): string {
  const { recorder, failure, machine } = attempt;
  const faults = (original ?? attempt).recorder.failedCalls.length > 0 ? ", faults: true" : "";
  const steps = stepsToFailure(Machine.kernelOf(machine).journal?.steps ?? [], failure?.error);
  return [
    seed === undefined
      ? "the replay fails"
      : `seed ${seed} fails; replay it with explore(fn, { seeds: [${seed}]${faults} })`,
    summarise(failure?.error),
    ...recorder.failedCalls.map(({ name, site }) => `after ${name}() was made to fail at ${site.toString()}`),
    ...(failsByNull(attempt)
      ? ["check the result for null, or pass __GFP_NOFAIL in a test's own set-up"]
      : []),
    ...(steps.length > 0 ? ["", drawTimeline(steps), ""] : []),
    ...(isFlaky ? [FLAKY] : []),
    `${describeShrinking(attempt, original)}: explore(fn, { replay: "${toToken(recorder.schedule)}" })`,
  ].join("\n");
}

const FLAKY =
  "the same choices did not fail again: fn keeps state between runs, or depends on real time, I/O or chance";

/** A violation's own report is printed with the `cause`, so it is not repeated. */
function summarise(error: unknown): string {
  if (error instanceof HighmemViolation || error instanceof KernelError) return error.message.split("\n")[0]!;
  return error instanceof Error ? error.message : String(error);
}

function failsByNull({ recorder, failure }: Attempt): boolean {
  return recorder.failedCalls.at(-1)?.kind === "allocation" && failure?.error instanceof TypeError;
}

function describeShrinking(attempt: Attempt, original: Attempt | undefined): string {
  const [before, after] = [original ?? attempt, attempt].map(({ recorder: { schedule } }) => {
    const disturbances = schedule.deviations.filter(({ kind }) => kind !== "fault").length;
    const switches = countOf(countSwitches(schedule), "switch", "switches");
    return disturbances > 0 ? `${switches} and ${countOf(disturbances, "disturbance")}` : switches;
  });
  return before === after ? "to run only this schedule" : `shrunk from ${before} to ${after}`;
}

/** What follows the step that shows the error is only unwinding. */
function stepsToFailure(steps: readonly Step[], error: unknown): readonly Step[] {
  const index = steps.findIndex((step) => step.error === error && step.kind === "failure");
  return index < 0 ? steps : steps.slice(0, index + 1);
}
