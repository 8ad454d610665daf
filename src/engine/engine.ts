import type { IrFunction } from "../ir/ir.js";
import { apiCallsOf } from "../ir/operands.js";
import { memo } from "../util/maps.js";
import { affectsCaller } from "./interproc/affects.js";
import type { Summary } from "./interproc/summary.js";
import { deprecatedMappingsOf } from "./migration/conversions.js";
import { refinedSummary } from "./refinement.js";
import type { EngineOptions, FunctionReport } from "./report.js";
import { faultsOf, isHelpersOwn } from "./results/faults.js";
import { contextOf } from "./results/file.js";
import { verdictsOf } from "./results/verdicts.js";
import { type Effort, Summaries } from "./summaries.js";
import { TermTable } from "./symbolic/table.js";

/** Analyses functions and remembers their summaries. Make a new one when any source has changed. */
export class Engine {
  private readonly terms = new TermTable();
  private readonly summaries: Summaries;
  private readonly refined = new Map<IrFunction, Summary>();

  constructor(options: EngineOptions) {
    this.summaries = new Summaries(options);
  }

  get effort(): Readonly<Effort> {
    return this.summaries.effort;
  }

  /** The reports on the functions of one file have to go through `reconcile` together. */
  analyse(fn: IrFunction): FunctionReport {
    return this.terms.use(() => this.report(fn));
  }

  /** For a function whose callee has turned out to reach the API. Gives those whose reports no longer hold. */
  invalidate(fn: IrFunction): ReadonlySet<IrFunction> {
    const stale = this.summaries.invalidate(fn);
    for (const one of stale) this.refined.delete(one);
    return stale;
  }

  private summaryOf(fn: IrFunction): Summary {
    return memo(this.refined, fn, () => refinedSummary(this.summaries, fn));
  }

  private report(fn: IrFunction): FunctionReport {
    const summary = this.summaryOf(fn);
    const isOwn = (observation: Summary["observations"][number]): boolean =>
      !isHelpersOwn(fn, observation, (helper) => this.summaryOf(helper));
    const own = summary.observations.filter(isOwn);
    return {
      fn,
      faults: faultsOf(fn, own),
      verdicts: verdictsOf(summary, own),
      deprecated: deprecatedMappingsOf(summary),
      mappings: apiCallsOf(fn).filter(({ effect }) => effect.kind === "map").length,
      affectsCaller: affectsCaller(summary),
      context: contextOf(summary, own),
      skipped: summary.skipped,
    };
  }
}
