/** What follows from the reports on all functions of one file together. */
import type { IrFunction } from "../../ir/ir.js";
import { memo } from "../../util/maps.js";
import type { Fault, FunctionReport } from "../report.js";

/** A helper that maps as many pages as it is told to is right if all its callers in the file tell it few. */
function withoutBoundedNesting(reports: readonly FunctionReport[]): FunctionReport[] {
  const isOpenEnded = (fault: Fault): boolean => fault.kind === "nesting" && fault.how !== "depth";
  const isBounded = (helper: IrFunction): boolean => {
    const calls = reports.flatMap(({ fn, overflows }) =>
      fn === helper ? [] : (overflows.get(helper) ?? []),
    );
    return calls.length > 0 && !calls.includes(true);
  };
  return reports.map((report) =>
    report.faults.some(isOpenEnded) && isBounded(report.fn)
      ? { ...report, faults: report.faults.filter((fault) => !isOpenEnded(fault)) }
      : report,
  );
}

/** Several callers may show up one mistake in a helper. The first in the file reports it. */
function withoutRepeats(reports: readonly FunctionReport[]): FunctionReport[] {
  const reporters = new Map<string, IrFunction>();
  const reporterOf = ({ kind, trail: [{ site }] }: Fault, fn: IrFunction): IrFunction =>
    memo(reporters, `${kind} ${site.start} ${site.end}`, () => fn);
  return reports.map((report) => {
    const faults = report.faults.filter((fault) => reporterOf(fault, report.fn) === report.fn);
    return faults.length === report.faults.length ? report : { ...report, faults };
  });
}

export function reconcile(reports: readonly FunctionReport[]): FunctionReport[] {
  return withoutBoundedNesting(withoutRepeats(reports));
}
