import { KernelError } from "../base/kernel-error.js";
import type { Site } from "../base/site.js";
import { printWarning, printWarningOnce } from "../base/warnings.js";
import type { Mapping, Owner } from "../mapping/mapping.js";
import { type Row, formatReport, originRows, pointAt } from "../report/history.js";
import { type Fault, HighmemViolation } from "../report/violation.js";
import { undoingCall } from "./atomic.js";
import { Failures } from "./failures.js";
import type { Kernel } from "./kernel.js";
import { describeLeaks } from "./leaks.js";
import type { Hold, Task } from "./task.js";

/** Keeps what a run is charged with. It throws nothing: the caller decides whether a violation is thrown. */
export class Ledger {
  readonly violations: HighmemViolation[] = [];
  readonly failures = new Failures();
  /** What the kernel would log and survive, though it is a bug: a lock that is never unlocked, for one. */
  readonly warnings: KernelError[] = [];
  /** Is told of each violation as it is recorded. */
  onViolation: ((violation: HighmemViolation) => void) | undefined;
  /** Is offered each violation that would only be printed, and gives true if it will report that itself. */
  claim: ((violation: HighmemViolation) => boolean) | undefined;

  /** An endless run has no result to fail, so it keeps no failures and prints its warnings. */
  constructor(
    private readonly kernel: Kernel,
    private readonly isEndless: boolean,
  ) {}

  fail(error: unknown, task?: Task, buriedBy?: unknown): void {
    if (!this.isEndless) this.failures.add(error, task, buriedBy);
  }

  /** Takes an error that no caller can catch. Outside a run there is nothing to reject, so it is printed. */
  failUnheard(context: Owner, error: unknown): void {
    if (!this.isEndless) return this.fail(error);
    const isViolation = error instanceof HighmemViolation;
    if (isViolation && this.claim?.(error)) return;
    printWarning(`${context.name} failed: ${isViolation ? error.message : String(error)}`);
  }

  /** Records a violation. Gives it back if the machine throws its violations. */
  record(fault: Fault, context: Owner, site: Site | undefined): HighmemViolation | undefined {
    const { config, violations, journal } = this.kernel;
    const throws = config.onViolation === "throw";
    const isRepeat = fault.mapping?.blame(fault.rule, this) === false;
    if (isRepeat && !throws) return undefined;
    const violation = new HighmemViolation(fault, context, site);
    violations.push(violation);
    this.violations.push(violation);
    journal?.noteFailure(context.task, violation, fault.rule, site);
    this.onViolation?.(violation);
    if (!throws) return undefined;
    this.fail(violation);
    return violation;
  }

  /** Takes on a violation that another run recorded. */
  adopt(violation: HighmemViolation): void {
    this.violations.push(violation);
  }

  /** Records mappings as leaked, and takes them back. Gives the first violation if the machine throws them. */
  recordLeaks(mappings: readonly Mapping[], ending: string): HighmemViolation | undefined {
    if (mappings.length === 0) return undefined;
    const violations = describeLeaks(mappings, ending).map((leak) =>
      this.record(leak, leak.mapping.context, leak.mapping.mappedAt),
    );
    this.kernel.space.reclaimAll(mappings);
    return violations[0];
  }

  warn(task: Task, headline: string, rows: readonly Row[], site: Site): void {
    this.kernel.warnings.add(headline);
    const warning = pointAt(new KernelError(formatReport(headline, rows)), site);
    this.kernel.journal?.noteFailure(task, warning, "kernel warning", site);
    if (this.isEndless) printWarningOnce(warning.message);
    else if (!this.warnings.some(({ message }) => message === warning.message)) this.warnings.push(warning);
  }

  /** Records holds as never undone, and undoes them. */
  recordUnbalanced(task: Task, holds: readonly Hold[], describe: (hold: Hold) => string): void {
    for (const hold of holds) {
      const isPartOfLock =
        hold.kind === "irq" && holds.some(({ lock, origin }) => lock && origin === hold.origin);
      if (hold.isExcused || isPartOfLock) continue;
      const help = `call ${undoingCall(hold)}() on every way out, or take a guard with \`using\``;
      this.warn(
        task,
        describe(hold),
        [...originRows("since", hold.origin), ["help", [help]]],
        hold.origin.site,
      );
    }
    for (const hold of holds.toReversed()) this.kernel.locks.drop(task, hold);
  }
}
