/** Runs rules on what the engine found in one file. The plugin and the command both come through here. */
import { engineOptionsFrom } from "../../../rules/index.js";
import type { Problem } from "../../../rules/rule.js";
import type { EngineOptions, FunctionReport } from "../../engine/report.js";
import type { IrFunction } from "../../ir/ir.js";
import type { Rewriter } from "../../ir/rewriter.js";
import { encloses } from "../../ir/source.js";
import type { FileAnalysis } from "../language.js";
import { mappingsIn } from "./mappings.js";
import type { SkippedFunction } from "./outcome.js";
import type { ConfiguredRule } from "../settings/rule-settings.js";

export interface FunctionProblem extends Problem {
  readonly function: string;
}

export function engineOptionsFor(rules: readonly ConfiguredRule[]): EngineOptions {
  return engineOptionsFrom(Object.fromEntries(rules.map(({ rule, options }) => [rule.name, options])));
}

/** A caller may show up a mistake that is reported in its helper. */
function ownerOf({ site }: Problem, { fn }: FunctionReport, reports: readonly FunctionReport[]): IrFunction {
  if (encloses(fn.site, site)) return fn;
  return reports.findLast((other) => encloses(other.fn.site, site))?.fn ?? fn;
}

export function problemsIn(
  analysis: FileAnalysis,
  { rule, options }: ConfiguredRule,
  rewriter: Rewriter,
): FunctionProblem[] {
  const { reports } = analysis;
  const context = { options, rewriter };
  const problems = new Map<string, FunctionProblem>();
  for (const report of reports) {
    for (const problem of rule.check?.(report, context) ?? []) {
      // A callback is analysed alone and as part of its caller, and both may see the same mistake.
      const key = `${problem.site.start} ${problem.site.end} ${problem.message}`;
      if (!problems.has(key))
        problems.set(key, { ...problem, function: ownerOf(problem, report, reports).name });
    }
  }
  const ofMappings = (rule.checkMapping ? mappingsIn(analysis) : []).flatMap((mapping) =>
    (rule.checkMapping?.(mapping) ?? []).map((problem) => ({ ...problem, function: mapping.function })),
  );
  return [...problems.values(), ...ofMappings];
}

export function skippedIn({ reports, unparsed }: FileAnalysis): SkippedFunction[] {
  const overBudget = reports.flatMap(({ fn, skipped }) =>
    skipped === undefined ? [] : [{ name: fn.name, site: fn.site, reason: skipped }],
  );
  return [...unparsed.map(({ name, site, reason }) => ({ name, site, reason })), ...overBudget];
}
