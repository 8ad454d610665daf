import { inspect } from "node:util";
import { isPromise } from "node:util/types";
import type { Call } from "../call.js";
import { reclaim } from "../mapping/release.js";
import { recordLeaks } from "../report/leaks.js";
import { report, throwAt } from "../report/report.js";
import type { HighmemViolation } from "../report/violation.js";
import { type Context, DISABLEABLE, contexts } from "./task.js";

/** Runs a handler on top of the calling task. It shares that task's slots, and must pop all that it pushes. */
export function interrupt(call: Call, name: string, handler: (context: Context) => unknown): void {
  const { task } = call;
  const context: Context = { name: `${name} of ${task.context.name}`, task, isActive: true };
  const held = (): typeof task.locals => task.locals.filter((mapping) => mapping.context === context);
  const disabledBefore = { ...task.disabled };
  const violationsBefore = task.run.violations.length;
  let leak: HighmemViolation | undefined;
  call.kernel.stats.interrupts++;
  task.interruptDepth++;
  try {
    const result = contexts.run(context, handler, context);
    if (isPromise(result)) {
      const slept = task.run.violations
        .slice(violationsBefore)
        .some(({ rule }) => rule === "no-sleep-in-atomic");
      const { run } = task;
      result.catch((error: unknown) => run.failUnheard(context, error));
      if (isPending(result)) {
        held().forEach(reclaim);
        if (!slept) reportAwait(call);
      }
    }
  } finally {
    leak = recordLeaks(held(), context.name);
    for (const what of DISABLEABLE) {
      if (task.disabled[what] === disabledBefore[what]) continue;
      call.kernel.warnings.add(`${context.name} did not balance ${what}_disable() and ${what}_enable()`);
    }
    Object.assign(task.disabled, disabledBefore);
    task.interruptDepth--;
    context.isActive = false;
  }
  if (leak) throwAt(call, leak);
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
