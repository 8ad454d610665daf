import { wrongType } from "../base/arguments.js";
import type { Choice } from "../tasks/strategy.js";

/** Turns in a row of one task. */
export interface Stretch {
  readonly task: number;
  /** Which of the task's sleeps ends, oldest first. Only under `Promise.all` and its kin is there a choice. */
  readonly sleep: number;
  readonly turns: number;
}

/** A decision that went against the undisturbed machine's. */
export interface Deviation {
  readonly kind: Choice | "fault";
  readonly task: number;
  /** Counts that task's decisions of that kind, so it keeps its meaning when other tasks are reordered. */
  readonly index: number;
  readonly value: number;
}

/** The choices that make one run. Past their end, tasks are served in turn. */
export interface Schedule {
  readonly stretches: readonly Stretch[];
  readonly deviations: readonly Deviation[];
}

export const UNDISTURBED: Schedule = { stretches: [], deviations: [] };

export function keyOf({ kind, task, index }: Omit<Deviation, "value">): string {
  return `${kind} ${task} ${index}`;
}

const VERSION = "v1";
const LETTERS: Readonly<Record<Deviation["kind"], string>> = {
  place: "p",
  resume: "r",
  migrate: "m",
  interrupt: "i",
  yield: "y",
  fault: "f",
};
const KINDS = new Map(Object.entries(LETTERS).map(([kind, letter]) => [letter, kind as Deviation["kind"]]));
const STRETCH = /^(\d{1,9})(?:\.(\d{1,9}))?(?:\*(\d{1,9}))?$/;
const DEVIATION = /^([a-z])(\d{1,9})\.(\d{1,9})(?:=(\d{1,9}))?$/;

/** As in `v1,1,0*24,i0.3`: a turn of task 1, then 24 of task 0, which is interrupted at its fourth chance. */
export function toToken({ stretches, deviations }: Schedule): string {
  return [
    VERSION,
    ...stretches.map(
      ({ task, sleep, turns }) => `${task}${sleep ? `.${sleep}` : ""}${turns > 1 ? `*${turns}` : ""}`,
    ),
    ...deviations.map(
      ({ kind, task, index, value }) => `${LETTERS[kind]}${task}.${index}${value > 1 ? `=${value}` : ""}`,
    ),
  ].join(",");
}

export function parseToken(token: unknown): Schedule {
  const refusal = (): TypeError => wrongType("explore", "replay", "a token from a ScheduleFailure", token);
  const [version, ...parts] = typeof token === "string" ? token.split(",") : [];
  if (version !== VERSION) throw refusal();
  const stretches: Stretch[] = [];
  const deviations: Deviation[] = [];
  for (const part of parts) {
    const [, runner, sleep = 0, turns = 1] = STRETCH.exec(part) ?? [];
    const [, letter = "", task, index, value = 1] = DEVIATION.exec(part) ?? [];
    const kind = KINDS.get(letter);
    if (runner) stretches.push({ task: Number(runner), sleep: Number(sleep), turns: Number(turns) });
    else if (kind) deviations.push({ kind, task: Number(task), index: Number(index), value: Number(value) });
    else throw refusal();
  }
  return { stretches, deviations };
}
