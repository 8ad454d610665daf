import type { IrFunction } from "../ir/ir.js";
import type { EngineOptions, FunctionReport } from "./report.js";

/** Analyses functions and remembers their summaries. Make a new one when any source has changed. */
export class Engine {
  constructor(readonly options: EngineOptions) {}

  analyse(fn: IrFunction): FunctionReport {
    return { fn, faults: [], deprecated: [], mappings: 0, affectsCaller: false, skipped: "no engine" };
  }
}
