import type { Origin } from "../base/site.js";
import type { Clock } from "../tasks/clock.js";
import type { Choice, FaultKind, Strategy } from "../tasks/strategy.js";
import type { Sleep, Task } from "../tasks/task.js";
import { indexAmongOwn } from "./replay.js";
import { type Deviation, type Schedule, type Stretch, keyOf } from "./schedule.js";
import { Tally } from "./tally.js";

/** A call that fault injection could fail. */
export interface FallibleCall extends Origin {
  readonly kind: FaultKind;
  /** What makes it fail. */
  readonly fault: Deviation;
}

/** Has a strategy make a run's decisions, fails the calls that it is told to, and writes all of it down. */
export class Recorder implements Strategy {
  /** How many turns each task took, or would have if it always gave way where it may. */
  readonly profile: number[] = [];
  /** In order, if they are asked for. */
  readonly fallibleCalls: FallibleCall[] = [];
  readonly failedCalls: FallibleCall[] = [];
  /** How often time passed while tasks were ready. */
  stalls = 0;
  /** Is told of each turn. */
  onTurn: (() => void) | undefined;
  #isOpen = true;
  readonly #stretches: { -readonly [Key in keyof Stretch]: Stretch[Key] }[] = [];
  readonly #deviations: Deviation[] = [];
  readonly #tally = new Tally<Deviation["kind"]>();
  readonly #faults: ReadonlySet<string>;

  constructor(
    private readonly strategy: Strategy,
    faults: readonly Deviation[],
    private readonly listsCalls: boolean,
  ) {
    this.#faults = new Set(faults.map(keyOf));
  }

  get schedule(): Schedule {
    return { stretches: this.#stretches, deviations: this.#deviations };
  }

  /** Nothing after the first violation is needed to replay it. */
  close(): void {
    this.#isOpen = false;
  }

  nextTurn(ready: readonly Sleep[], clock: Clock): Sleep {
    const sleep = this.strategy.nextTurn(ready, clock);
    this.onTurn?.();
    this.#countTurn(sleep.task.id);
    if (!this.#isOpen) return sleep;
    if (sleep.due !== undefined) this.stalls++;
    const stretch = { task: sleep.task.id, sleep: indexAmongOwn(sleep), turns: 1 };
    const last = this.#stretches.at(-1);
    if (last?.task === stretch.task && last.sleep === stretch.sleep) last.turns++;
    else this.#stretches.push(stretch);
    return sleep;
  }

  choose(kind: Choice, task: Task, highest: number): number {
    const index = this.#tally.next(kind, task.id);
    const value = this.strategy.choose(kind, task, highest);
    if (value > 0 && this.#isOpen) this.#deviations.push({ kind, task: task.id, index, value });
    if (value === 0 && kind === "yield") this.#countTurn(task.id);
    return value;
  }

  fails(kind: FaultKind, task: Task, origin: Origin): boolean {
    const fault = {
      kind: "fault",
      task: task.id,
      index: this.#tally.next("fault", task.id),
      value: 1,
    } as const;
    const fails = this.#faults.has(keyOf(fault));
    if (!this.#isOpen || !(fails || this.listsCalls)) return fails;
    const call = { kind, fault, name: origin.name, site: origin.site };
    this.fallibleCalls.push(call);
    if (fails) {
      this.failedCalls.push(call);
      this.#deviations.push(fault);
    }
    return fails;
  }

  #countTurn(task: number): void {
    while (this.profile.length <= task) this.profile.push(0);
    this.profile[task]!++;
  }
}
