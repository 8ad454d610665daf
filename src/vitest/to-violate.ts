import { isPromise } from "node:util/types";
import { expect } from "vitest";
import { checkChoice, wrongType } from "../runtime/base/arguments.js";
import { ScheduleFailure } from "../runtime/explore/failure.js";
import { violationsBehind } from "../runtime/machine/machine.js";
import { HighmemViolation, VIOLATION_RULES, type ViolationRule } from "../runtime/report/violation.js";
import { runExpectingFaults } from "./expected-run.js";

declare module "vitest" {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- must repeat vitest's parameter
  interface Matchers<T> {
    /**
     * Calls the function and expects it to break `rule`, by a fault or by a leak. That does not fail the test.
     * `await` it if the function is async or starts a task. It also takes the promise of a `machine.run`
     * or an `explore`.
     */
    toViolate(rule: ViolationRule): void | Promise<void>;
  }
}

interface Verdict {
  readonly pass: boolean;
  readonly message: () => string;
}

function judge(rule: ViolationRule, failures: readonly unknown[], isNegated: boolean): Verdict {
  const outcomes = failures.map((failure) => (failure instanceof ScheduleFailure ? failure.cause : failure));
  const violations = [...new Set(outcomes)].filter((outcome) => outcome instanceof HighmemViolation);
  const pass = violations.some((violation) => HighmemViolation.breaks(violation, rule));
  if (!pass) {
    // Neither a crash nor, under `.not`, the breach of another rule may pass for a clean result.
    const unexpected = outcomes.filter((outcome) => isNegated || !(outcome instanceof HighmemViolation));
    if (unexpected.length > 0) throw unexpected[0];
  }
  const found = violations.map(({ message }) => `\n\n${message}`).join("") || " none";
  return { pass, message: () => `expected ${pass ? "no" : "a"} violation of ${rule}, and found:${found}` };
}

function toViolate(
  this: { readonly isNot: boolean },
  received: unknown,
  rule: ViolationRule,
): Verdict | Promise<Verdict> {
  checkChoice("toViolate", "rule", rule, VIOLATION_RULES);
  if (isPromise(received)) {
    return received.then(
      () => judge(rule, violationsBehind(received), this.isNot),
      (error: unknown) => judge(rule, [error, ...violationsBehind(received)], this.isNot),
    );
  }
  if (typeof received !== "function")
    throw wrongType("toViolate", "the subject", "a function or a promise", received);

  let result: unknown;
  const run = runExpectingFaults(() => (result = (received as () => unknown)()));
  const conclude = (): Verdict =>
    judge(rule, [...run.errors, ...run.ledger.violations, ...violationsBehind(result)], this.isNot);
  return run.isOver ? conclude() : run.untilOver().then(conclude);
}

expect.extend({ toViolate });
