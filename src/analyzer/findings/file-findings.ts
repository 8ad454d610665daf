/** Runs the rules on the analysis of one file. What is left is plain data, which a cache can keep. */
import type { Rewriter } from "../../ir/rewriter.js";
import type { InputError } from "../../ir/source.js";
import { internalError } from "../errors.js";
import type { FileAnalysis } from "../language.js";
import type { EnabledRule } from "../settings/rule-settings.js";
import { problemsIn, skippedIn } from "./diagnose.js";
import { type JudgedMapping, detached, mappingsIn } from "./mappings.js";
import type { Diagnostic, SkippedFunction } from "./outcome.js";

export interface FileFindings extends Pick<FileAnalysis, "source" | "dependencies"> {
  readonly functions: number;
  readonly mappings: number;
  /** Those that comments suppress too. An error if a rule has failed. */
  readonly problems: readonly Diagnostic[] | InputError;
  readonly skipped: readonly SkippedFunction[];
  readonly judged: readonly JudgedMapping[];
}

function problemsOf(
  analysis: FileAnalysis,
  rewriter: Rewriter,
  rules: readonly EnabledRule[],
): FileFindings["problems"] {
  try {
    return rules.flatMap((enabled) =>
      problemsIn(analysis, enabled, rewriter).map((problem): Diagnostic => {
        return { ...problem, rule: enabled.rule.name, severity: enabled.severity };
      }),
    );
  } catch (error) {
    return internalError(analysis.source.path, error);
  }
}

export function findingsOf(
  analysis: FileAnalysis,
  rewriter: Rewriter,
  rules: readonly EnabledRule[],
): FileFindings {
  const { source, reports } = analysis;
  // Every TypeScript file has top-level code, which counts as a function only if it maps.
  const functions = reports.filter(
    ({ fn, mappings, skipped }) => skipped === undefined && (fn.kind !== "module" || mappings > 0),
  );
  return {
    source,
    functions: functions.length,
    mappings: reports.reduce((sum, { mappings }) => sum + mappings, 0),
    problems: problemsOf(analysis, rewriter, rules),
    skipped: skippedIn(analysis),
    judged: mappingsIn(analysis).map(detached),
    dependencies: () => analysis.dependencies(),
  };
}
