import type { Run } from "./run.js";
import type { Task } from "./task.js";

export interface Deadlock {
  readonly error: Error;
  readonly runs: ReadonlySet<Run>;
}

/** Looks at an idle machine. It is stuck unless some task can still come back from the event loop. */
export function findDeadlock(tasks: readonly Task[]): Deadlock | undefined {
  const blocked = tasks.filter(({ sleeps }) => sleeps.size > 0);
  if (blocked.length === 0 || tasks.some((task) => !task.isWaiting && task.run.expects(task)))
    return undefined;
  const error = new Error(["deadlock: every task is blocked", ...blocked.flatMap(describeWaits)].join("\n"));
  return { error, runs: new Set(blocked.map(({ run }) => run)) };
}

function describeWaits(task: Task): string[] {
  const kmaps = task.mappings().filter(({ kind }) => kind === "kmap").length;
  const holdings = [
    kmaps > 0 && `holds ${kmaps} from kmap()`,
    task.isPinned && `is pinned to CPU ${task.cpu.id}`,
  ];
  const suffix = holdings.map((holding) => (holding ? `, and ${holding}` : "")).join("");
  return [...task.sleeps].map(
    ({ reason, site }) =>
      `  ${task.context.name} waits for ${reason}${site ? ` (${site.toString()})` : ""}${suffix}`,
  );
}
