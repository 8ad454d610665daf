import type { IrFunction } from "../../ir/ir.js";
import type { Fault, FunctionReport } from "../report.js";

/** A helper that maps as many pages as it is told to is right if all its callers in the file tell it few. */
export function withoutBoundedNesting(reports: readonly FunctionReport[]): FunctionReport[] {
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
