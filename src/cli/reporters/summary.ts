/** The closing lines of a run: how much each rule found, and how much was checked. */
import { plural } from "../../../rules/shared/wording.js";
import { compareText } from "../../analyzer/files/paths.js";
import type { Diagnostic, Outcome } from "../../analyzer/findings/outcome.js";

/** How much of each the report leaves out. */
interface Hidden {
  readonly warnings: number;
  readonly unverified: number;
}

export function summaryOf(
  { diagnostics, skipped, mappings, errors, stats }: Outcome,
  hidden: Hidden,
): string {
  const errorCount = diagnostics.filter(({ severity }) => severity === "error").length;
  const fixable = diagnostics.filter(({ fix }) => fix).length;
  const failed = new Set(errors.map(({ path }) => path)).size;
  const found =
    diagnostics.length === 0
      ? `No ${hidden.warnings > 0 ? "errors" : "findings"}`
      : `${plural(errorCount, "error")} and ${plural(diagnostics.length - errorCount, "warning")}`;
  // "No findings" would read as a clean result.
  const wasNothingChecked = stats.files === 0 && diagnostics.length === 0;
  const lines = [
    ...rowsByRule(diagnostics),
    wasNothingChecked ? "No file was checked." : `${found} in ${plural(stats.files, "file")}.`,
    !wasNothingChecked && verdictCounts(mappings, hidden),
    hidden.warnings > 0 && `--quiet hides ${plural(hidden.warnings, "warning")}.`,
    fixable > 0 && `--fix can fix ${plural(fixable, "finding")}.`,
    skipped.length > 0 && `${plural(skipped.length, "function")} could not be analysed.`,
    failed > 0 && `${plural(failed, "path")} could not be checked.`,
  ];
  return `${lines.filter((line) => line !== false).join("\n")}\n`;
}

function verdictCounts(mappings: Outcome["mappings"], hidden: Hidden): string {
  const counts = { verified: 0, finding: 0, unverified: 0 };
  for (const { verdict } of mappings) counts[verdict]++;
  const verdicts = `${counts.verified} verified, ${counts.finding} with findings, ${counts.unverified} unverified`;
  const hint = hidden.unverified > 0 ? " (--show-unverified lists them)" : "";
  return `${plural(mappings.length, "mapping")}: ${verdicts}${hint}.`;
}

/** Errors first, and among them the most frequent. */
function rowsByRule(diagnostics: readonly Diagnostic[]): string[] {
  const tally = new Map<string, { rule: string; severity: string; count: number }>();
  for (const { rule, severity } of diagnostics) {
    tally.set(rule, { rule, severity, count: (tally.get(rule)?.count ?? 0) + 1 });
  }
  return [...tally.values()]
    .sort((a, b) => compareText(a.severity, b.severity) || b.count - a.count || compareText(a.rule, b.rule))
    .map(({ rule, severity, count }) => `${String(count).padStart(5)}  ${severity.padEnd(7)}  ${rule}`);
}
