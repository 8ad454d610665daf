import type { Run } from "./run.js";
import type { Task } from "./task.js";

export const DEADLOCK = "deadlock: every task is blocked";

interface Deadlock {
  readonly error: Error;
  readonly runs: ReadonlySet<Run>;
}

/** Looks at an idle machine. It is stuck unless some task can still come back from the event loop. */
export function findDeadlock(tasks: readonly Task[]): Deadlock | undefined {
  const blocked = tasks.filter(({ sleeps }) => sleeps.size > 0);
  if (blocked.length === 0 || tasks.some((task) => !task.isWaiting && task.run.expects(task)))
    return undefined;
  return { error: stuckError(DEADLOCK, blocked), runs: new Set(blocked.map(({ run }) => run)) };
}

/** An error that says who waits for what. */
export function stuckError(headline: string, tasks: readonly Task[]): Error {
  return new Error([headline, ...tasks.flatMap(describeWaits)].join("\n"));
}

function describeWaits(task: Task): string[] {
  const kmaps = task.mappings().filter(({ kind }) => kind === "kmap").length;
  const holdings = [
    kmaps > 0 && `holds ${kmaps} from kmap()`,
    task.isPinned && `is pinned to CPU ${task.cpu.id}`,
  ];
  const suffix = holdings.map((holding) => (holding ? `, and ${holding}` : "")).join("");
  const waits = [...task.sleeps].map(({ reason, site }) =>
    site ? `${reason} (${site.toString()})` : reason,
  );
  if (waits.length === 0) waits.push("a promise from outside the runtime");
  return waits.map((wait) => `  ${task.context.name} waits for ${wait}${suffix}`);
}
