import type { IrFunction } from "../ir/ir.js";
import type { State } from "./paths/state.js";
import type { EngineOptions, Fault, FunctionReport } from "./report.js";
import { apiCallsOf, deprecatedMappingsOf } from "./results/deprecated.js";
import { faultsOf } from "./results/faults.js";
import { Summaries } from "./summaries/summaries.js";
import type { Summary } from "./summaries/summary.js";
import { type Term, childrenOf } from "./values/term.js";

/** Analyses functions and remembers their summaries. Make a new one when any source has changed. */
export class Engine {
  private readonly summaries: Summaries;
  /** Several callers may show up one mistake in a helper. The first to do so reports it. */
  private readonly reporters = new Map<string, IrFunction>();

  constructor(options: EngineOptions) {
    this.summaries = new Summaries(options);
  }

  analyse(fn: IrFunction): FunctionReport {
    const summary = this.summaries.standalone(fn);
    return {
      fn,
      faults: faultsOf(this.summaries, fn, summary.observations).filter((fault) => this.claim(fn, fault)),
      deprecated: deprecatedMappingsOf(summary),
      mappings: apiCallsOf(fn).filter(({ effect }) => effect.kind === "map").length,
      affectsCaller: affectsCaller(summary),
      skipped: summary.skipped,
    };
  }

  private claim(fn: IrFunction, { kind, trail: [{ site }] }: Fault): boolean {
    const key = `${kind} ${site.start} ${site.end} ${site.file.path}`;
    if (!this.reporters.has(key)) this.reporters.set(key, fn);
    return this.reporters.get(key) === fn;
  }
}

function keepsMapping(outcome: State): boolean {
  return [...outcome.cells.values()].some(
    ({ place, value }) => place.index.kind === "text" && outcome.mappingAt(value),
  );
}

function isReadFromMemory(term: Term): boolean {
  return term.kind === "cell" || childrenOf(term).some(isReadFromMemory);
}

function affectsCaller({ outcomes, observations }: Summary): FunctionReport["affectsCaller"] {
  const handing = outcomes.filter(({ mappings }) => mappings.some((mapping) => !mapping.isExcused));
  if (handing.length > 0) return handing.some(keepsMapping) ? "keeps" : "passes";
  const unmapped = observations.flatMap(({ event }) =>
    event.kind === "callers-unmap" ? event.argument : [],
  );
  if (unmapped.length === 0) return undefined;
  return unmapped.every(isReadFromMemory) ? "keeps" : "passes";
}
