import type { HighmemViolation } from "../runtime/report/violation.js";
import { defaultRun } from "../runtime/tasks/current.js";
import type { Run } from "../runtime/tasks/run.js";

// A worker from module level or `beforeAll` belongs to no test, and no run would reject for what it breaks.

/** The innermost run of each test that is running. */
const witnesses = new Set<Run>();
const charged = new WeakSet<HighmemViolation>();
let uncharged: HighmemViolation[] | undefined;

function listen(): void {
  const { ledger } = defaultRun();
  ledger.onViolation = (violation) => {
    for (const witness of witnesses) witness.ledger.adopt(violation);
    if (witnesses.size > 0) charged.add(violation);
  };
  ledger.claim = (violation) => charged.has(violation) || uncharged?.push(violation) !== undefined;
}

/** Charges a run with the shared tasks' violations until it is over, in place of the run that it is nested in. */
export function answerForSharedTasks(run: Run, outer: Run | undefined): void {
  listen();
  const tookOver = outer !== undefined && witnesses.delete(outer);
  witnesses.add(run);
  run.whenOver(() => {
    witnesses.delete(run);
    if (tookOver && !outer.isOver) witnesses.add(outer);
  });
}

/** Keeps the violations that end a shared task while no test runs. Gives the function that hands them over. */
export function collectBetweenTests(): () => HighmemViolation[] {
  listen();
  const violations: HighmemViolation[] = (uncharged = []);
  return () => {
    uncharged = undefined;
    return violations;
  };
}
