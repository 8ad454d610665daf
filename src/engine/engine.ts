import type { IrFunction } from "../ir/ir.js";
import { apiCallsOf } from "../ir/operands.js";
import type { EngineOptions, FunctionReport } from "./report.js";
import { deprecatedMappingsOf } from "./results/deprecated.js";
import { faultsOf } from "./results/faults.js";
import { verdictsOf } from "./results/verdicts.js";
import { affectsCaller } from "./summaries/affects.js";
import type { Effort } from "./summaries/budget.js";
import { Summaries } from "./summaries/summaries.js";
import { TermTable } from "./values/table.js";

/** Analyses functions and remembers their summaries. Make a new one when any source has changed. */
export class Engine {
  private readonly terms = new TermTable();
  private readonly summaries: Summaries;

  constructor(options: EngineOptions) {
    this.summaries = new Summaries(options);
  }

  get effort(): Readonly<Effort> {
    return this.summaries.effort;
  }

  analyse(fn: IrFunction): FunctionReport {
    return this.terms.use(() => this.report(fn));
  }

  private report(fn: IrFunction): FunctionReport {
    const summary = this.summaries.standalone(fn);
    const faults = faultsOf(this.summaries, fn, summary.observations);
    return {
      fn,
      faults,
      verdicts: verdictsOf(fn, faults),
      deprecated: deprecatedMappingsOf(summary),
      mappings: apiCallsOf(fn).filter(({ effect }) => effect.kind === "map").length,
      affectsCaller: affectsCaller(summary),
      overflows: summary.overflows,
      skipped: summary.skipped,
    };
  }
}
