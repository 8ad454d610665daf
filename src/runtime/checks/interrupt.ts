import { inspect } from "node:util";
import { isPromise } from "node:util/types";
import type { Mapping } from "../mapping/mapping.js";
import { originRows } from "../report/history.js";
import type { HighmemViolation } from "../report/violation.js";
import { undoingCall } from "../tasks/atomic.js";
import { runInContext } from "../tasks/contexts.js";
import type { Run } from "../tasks/run.js";
import type { Context, Hold } from "../tasks/task.js";
import type { Call } from "./call.js";
import { report, throwAt } from "./report.js";

/** Runs a handler on top of the calling task. It shares that task's slots, and must pop all that it pushes. */
export function interrupt(call: Call, name: string, handler: (context: Context<Run>) => unknown): void {
  const { task, kernel, run } = call;
  const context: Context<Run> = { name: `${name} of ${task.name}`, task, isActive: true };
  const held = (): Mapping[] => task.locals.filter((mapping) => mapping.context === context);
  const holdsBefore = [...task.holds];
  const { violations } = run.ledger;
  const violationsBefore = violations.length;
  let leak: HighmemViolation | undefined;
  kernel.stats.interrupts++;
  kernel.journal?.open(context, task, "interrupt", name, call.site);
  task.interruptDepth++;
  try {
    const result = runInContext(context, () => handler(context));
    if (isPromise(result)) {
      const slept = violations.slice(violationsBefore).some(({ rule }) => rule === "no-sleep-in-atomic");
      result.catch((error: unknown) => run.ledger.failUnheard(context, error));
      if (isPending(result)) {
        kernel.space.reclaimAll(held());
        if (!slept) reportAwait(call);
      }
    }
  } finally {
    leak = run.ledger.recordLeaks(held(), context.name);
    restoreHolds(call, context, holdsBefore);
    task.interruptDepth--;
    context.isActive = false;
    kernel.journal?.close(context);
  }
  if (leak) throwAt(call, leak);
}

/** A handler must leave its task as it found it. */
function restoreHolds({ task, run, kernel }: Call, context: Context, before: readonly Hold[]): void {
  const describe = (hold: Hold): string => {
    const taker = hold.lock || hold.kind === "irq" ? hold.origin.name : `${hold.kind}_disable`;
    return `${context.name} did not balance ${taker}() and ${undoingCall(hold)}()`;
  };
  const added = task.holds.filter((hold) => !before.includes(hold));
  run.ledger.recordUnbalanced(task, added, describe);
  for (const hold of before.filter((hold) => !hold.lock && !task.holds.includes(hold))) {
    run.ledger.warn(task, describe(hold), originRows("since", hold.origin), hold.origin.site);
    kernel.locks.take(task, hold);
  }
}

/** An async handler that never awaits is harmless, and `inspect` is the only synchronous way to tell. */
function isPending(promise: Promise<unknown>): boolean {
  return /^Promise \{\s*<pending>/.test(inspect(promise, { depth: 0 }));
}

function reportAwait(call: Call): void {
  report(call, {
    rule: "no-sleep-in-atomic",
    summary: "an interrupt handler awaits",
    help: "make the handler synchronous, and move the rest to schedule_work()",
  });
}
