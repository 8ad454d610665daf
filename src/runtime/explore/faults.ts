import { formatPosition } from "../base/site.js";
import type { FaultKind } from "../tasks/strategy.js";
import type { FallibleCall } from "./recorder.js";
import type { Attempt } from "./runner.js";
import { type Deviation, keyOf } from "./schedule.js";

/**
 * Chooses the calls to fail. Each is failed once, under the first seed that reaches it. Every later seed fails
 * one more, in rotation, so that error paths meet other schedules too without multiplying the runs.
 */
export class FaultPlan {
  readonly #tried = new Set<string>();
  readonly #knownRoutes = new Set<string>();
  #rotation = 0;

  constructor(private readonly kinds: readonly FaultKind[]) {}

  /** What to fail, one at a time, after a run in which nothing failed. */
  firstFaults({ recorder }: Attempt): Deviation[][] {
    const calls = this.#wanted(recorder.fallibleCalls);
    const fresh = calls.filter(({ fault }) => !this.#tried.has(keyOf(fault)));
    for (const call of fresh) {
      this.#tried.add(keyOf(call.fault));
      this.#knownRoutes.add(routeOf(call));
    }
    const chosen = fresh.length > 0 || calls.length === 0 ? fresh : [calls[this.#rotation++ % calls.length]!];
    return chosen.map(({ fault }) => [fault]);
  }

  /** An error path may have fallible calls of its own, such as a fallback. Each new one is failed on top. */
  furtherFaults({ recorder }: Attempt): Deviation[][] {
    const { fallibleCalls, failedCalls } = recorder;
    const later = fallibleCalls.slice(fallibleCalls.indexOf(failedCalls.at(-1)!) + 1);
    return this.#wanted(later).flatMap((call) => {
      const route = routeOf(call);
      if (this.#knownRoutes.has(route)) return [];
      this.#knownRoutes.add(route);
      return [[...failedCalls, call].map(({ fault }) => fault)];
    });
  }

  #wanted(calls: readonly FallibleCall[]): FallibleCall[] {
    return calls.filter(({ kind }) => this.kinds.includes(kind));
  }
}

function routeOf({ site }: FallibleCall): string {
  return site.frames.map(formatPosition).join();
}
