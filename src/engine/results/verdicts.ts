import type { IrFunction } from "../../ir/ir.js";
import { apiCallsOf } from "../../ir/operands.js";
import type { Fault, MappingVerdict } from "../report.js";

/** The engine does not record where it gives up, so no mapping can earn `verified`. */
export function verdictsOf(fn: IrFunction, faults: readonly Fault[]): MappingVerdict[] {
  return apiCallsOf(fn).flatMap(({ call, effect }): MappingVerdict | [] => {
    if (effect.kind !== "map") return [];
    const entry = { site: call.site, api: call.callee.name, assumes: [] };
    if (faults.some((fault) => "mapping" in fault && fault.mapping?.origin[0].call === call)) {
      return { ...entry, verdict: "finding" };
    }
    const message = "no fault was found, but not every path is known to have been followed";
    return { ...entry, verdict: "unverified", reason: { kind: "unfollowed", message, site: call.site } };
  });
}
