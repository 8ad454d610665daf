/** What stands in the way of a conversion once the reports on all functions of a file are known. */
import type { Call, IrFunction } from "../../ir/ir.js";
import { callsOf, definitionsOf } from "../../ir/operands.js";
import { type Site, isSameSite } from "../../ir/source.js";
import type { DeprecatedMapping, FunctionReport } from "../report.js";

function mayCall({ callee }: Call, fn: IrFunction): boolean {
  const target = callee.kind === "value" && callee.value.kind === "function" ? callee.value.target : callee;
  if (target.kind === "function") return definitionsOf(target).includes(fn);
  return target.kind !== "api" && target.name === fn.name.split(".").at(-1);
}

/** Whether the caller does nothing else until the promise of the call is settled. */
function isWaitedFor({ site: { file, start } }: Call): boolean {
  return /(?:\bawait|\breturn|=>)[\s(]*$/.test(file.text.slice(Math.max(0, start - 80), start));
}

/** A call that lets `fn` run side by side with other code of its task, as in `Promise.all`. */
function concurrentCallOf(fn: IrFunction, reports: readonly FunctionReport[]): Site | undefined {
  const chain = new Set([fn]);
  for (const callee of chain) {
    for (const { fn: caller } of reports) {
      for (const call of callsOf(caller).filter((one) => mayCall(one, callee))) {
        if (!isWaitedFor(call)) return call.site;
        chain.add(caller);
      }
    }
  }
  return undefined;
}

function furtherObstacle(
  { calls, waits, audited }: DeprecatedMapping,
  { fn, verdicts }: FunctionReport,
  reports: readonly FunctionReport[],
): DeprecatedMapping["obstacles"][number] | undefined {
  for (const { site } of calls) {
    const verdict = verdicts.find((one) => isSameSite(one.site, site));
    if (verdict?.verdict !== "verified") return { reason: "unproven", site };
    // The audit has accounted for every call under the mapping, so nothing is assumed of those any more.
    const assumption = verdict.assumes.find((remark) => !audited.some((one) => isSameSite(one, remark.site)));
    if (assumption) return { reason: "assumed", site: assumption.site };
  }
  const site = waits ? concurrentCallOf(fn, reports) : undefined;
  return site && { reason: "interleaved", site };
}

/** Only a mapping that is verified with nothing assumed may be converted. */
export function withSettledConversions(reports: readonly FunctionReport[]): FunctionReport[] {
  return reports.map((report) => ({
    ...report,
    deprecated: report.deprecated.map((mapping) => {
      const further = mapping.obstacles.length === 0 ? furtherObstacle(mapping, report, reports) : undefined;
      return further ? { ...mapping, obstacles: [further] } : mapping;
    }),
  }));
}
