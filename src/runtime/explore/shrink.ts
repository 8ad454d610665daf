import { performance } from "node:perf_hooks";
import { HighmemViolation } from "../report/violation.js";
import type { Recorder } from "./recorder.js";
import { type Attempt, type Runner, limitLike } from "./runner.js";
import { type Schedule, toToken } from "./schedule.js";

const MOST_ATTEMPTS = 1000;
/** Well inside a test's usual timeout, which would hide the failure. */
const MOST_MS = 2000;

/** Proposes simpler schedules. It reads the best one afresh after each, and is told whether that was kept. */
type Pass = (best: () => Schedule) => Generator<Schedule, void, boolean>;

/**
 * Looks for a simpler schedule that fails in the same way. Each proposal is run, and what is kept is the record
 * of that run, so the result replays exactly.
 */
export async function shrink(runner: Runner, original: Attempt): Promise<Schedule> {
  const deadline = performance.now() + MOST_MS;
  const { turns, ms } = limitLike(original);
  const tried = new Set<string>();
  let best = original.recorder;
  let hasImproved = true;
  const isSpent = (): boolean => tried.size >= MOST_ATTEMPTS || performance.now() >= deadline;

  async function improves(proposal: Schedule): Promise<boolean> {
    const token = toToken(proposal);
    if (tried.has(token)) return false;
    tried.add(token);
    const limit = { turns, ms: Math.min(ms, deadline - performance.now()) };
    // With the search's own allowance of jitter, so as not to make up a delay that no seed could.
    const attempt = await runner.replay(proposal, { limit }, runner.settings.jitterMs);
    if (!failsAlike(attempt, original) || !isSimpler(attempt.recorder, best)) return false;
    best = attempt.recorder;
    return (hasImproved = true);
  }

  while (hasImproved) {
    hasImproved = false;
    for (const pass of [dropDeviations, dropStretches, joinStretches]) {
      const proposals = pass(() => best.schedule);
      let next = proposals.next(false);
      while (!next.done && !isSpent()) next = proposals.next(await improves(next.value));
    }
  }
  return best.schedule;
}

export function failsAlike(a: Attempt, b: Attempt): boolean {
  return !!a.failure && !!b.failure && signatureOf(a.failure.error) === signatureOf(b.failure.error);
}

/** What stays the same when one bug shows under another schedule. Addresses and counts do not. */
function signatureOf(error: unknown): string {
  if (error instanceof HighmemViolation) return JSON.stringify([error.rule, error.faultAt, error.mappedAt]);
  const [headline = ""] = (error instanceof Error ? error.message : String(error)).split("\n");
  return headline.replaceAll(/0x[\da-f]+|\d+/g, "0");
}

/** How often the run goes from one task to another. It starts in task 0. */
export function countSwitches({ stretches }: Schedule): number {
  return stretches.filter(({ task }, index) => task !== (stretches[index - 1]?.task ?? 0)).length;
}

function isSimpler(a: Recorder, b: Recorder): boolean {
  const costs = ({ schedule, stalls }: Recorder): number[] => [
    countSwitches(schedule) + schedule.deviations.length + stalls,
    schedule.stretches.reduce((sum, { turns }) => sum + turns, 0),
  ];
  const theirs = costs(b);
  return (
    (costs(a)
      .map((cost, index) => cost - theirs[index]!)
      .find(Boolean) ?? 0) < 0
  );
}

/** Delta debugging: leaves out all of a list, then each half, each quarter and so on. */
function* leaveOut<T>(list: () => readonly T[], rebuild: (rest: T[]) => Schedule): ReturnType<Pass> {
  for (let size = list().length; size > 0; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let start = 0; start < list().length;) {
      const wasKept = yield rebuild(list().toSpliced(start, size));
      if (!wasKept) start += size;
    }
  }
}

function* dropDeviations(best: () => Schedule): ReturnType<Pass> {
  yield* leaveOut(
    () => best().deviations,
    (deviations) => ({ ...best(), deviations }),
  );
}

function* dropStretches(best: () => Schedule): ReturnType<Pass> {
  // All of a bystander's turns at once, and then whatever else can go.
  for (const bystander of new Set(best().stretches.map(({ task }) => task))) {
    yield { ...best(), stretches: best().stretches.filter(({ task }) => task !== bystander) };
  }
  yield* leaveOut(
    () => best().stretches,
    (stretches) => ({ ...best(), stretches }),
  );
}

/** Moves a stretch up to the one before it of the same task, or that one down to it. */
function* joinStretches(best: () => Schedule): ReturnType<Pass> {
  for (let first = 0; first < best().stretches.length;) {
    const { stretches } = best();
    const earlier = stretches[first]!;
    const second = stretches.findIndex(({ task }, index) => index > first && task === earlier.task);
    const moved = (from: number, to: number): Schedule => ({
      ...best(),
      stretches: stretches.toSpliced(from, 1).toSpliced(to, 0, stretches[from]!),
    });
    const wasKept =
      second > first + 1 && ((yield moved(second, first + 1)) || (yield moved(first, second - 1)));
    if (!wasKept) first++;
  }
}
