import { KernelError } from "../base/kernel-error.js";
import { pointAt, withSamplingNote } from "../report/history.js";
import type { Task, Wait } from "./task.js";

export const DEADLOCK = "deadlock: every task is blocked";

/** An error that says who waits for what. */
export function stuckError(headline: string, tasks: readonly Task[]): Error {
  const site = tasks.flatMap(({ sleeps }) => [...sleeps]).find(({ wait }) => wait.site)?.wait.site;
  return pointAt(new KernelError(describeStuck(headline, tasks)), site);
}

export function describeStuck(headline: string, tasks: readonly Task[]): string {
  const text = [headline, ...tasks.flatMap(describeWaits)].join("\n");
  return withSamplingNote(text);
}

function describeWaits(task: Task): string[] {
  const kmaps = task.mappings().filter(({ kind }) => kind === "kmap").length;
  const holdings = [
    ...task.holds.map(({ lock }) => lock && `holds ${lock.toString()}`),
    kmaps > 0 && `holds ${kmaps} from kmap()`,
    task.isPinned && `is pinned to CPU ${task.cpu.id}`,
  ];
  const suffix = holdings.map((holding) => (holding ? `, and ${holding}` : "")).join("");
  const waits = [...task.sleeps].map(({ wait }) => describeWait(wait, suffix));
  const other =
    task.nestedRuns + task.foreignRuns > 0 ? "a run that it started" : "a promise from outside the runtime";
  if (waits.length === 0) waits.push(other + suffix);
  return waits.map((wait) => `  ${task.name} waits for ${wait}`);
}

function describeWait({ reason, site, describeObstacle }: Wait, suffix: string): string {
  const line = `${reason}${site ? ` (${site.toString()})` : ""}${suffix}`;
  return describeObstacle ? `${line}\n    ${describeObstacle()}` : line;
}
