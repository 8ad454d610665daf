/** All that a run found, with the source still at hand, and how it becomes the public report. */
import type { Problem } from "../../../rules/rule.js";
import { positionOf } from "../../ir/positions.js";
import type { InputError, Site } from "../../ir/source.js";
import { relativePath } from "../files/paths.js";
import type { JudgedMapping } from "./mappings.js";
import type { Finding, Mapping, Note, Remark, Report, Severity, Stats } from "./report.js";

export interface Diagnostic extends Problem {
  readonly rule: string;
  readonly severity: Severity;
  readonly function: string;
}

export interface SkippedFunction {
  readonly name: string;
  readonly site: Site;
  readonly reason: string;
}

/** Each list is sorted by file and position. */
export interface Outcome {
  readonly diagnostics: readonly Diagnostic[];
  readonly skipped: readonly SkippedFunction[];
  readonly mappings: readonly JudgedMapping[];
  readonly errors: readonly InputError[];
  readonly stats: Stats;
}

export function startOf({ file, start }: Site, cwd: string): Omit<Note, "message"> {
  return { file: relativePath(cwd, file.path), ...positionOf(file, start) };
}

export function toFinding(diagnostic: Diagnostic, cwd: string): Finding {
  const { rule, severity, site, message, notes, help } = diagnostic;
  const { file, line, column } = startOf(site, cwd);
  const end = positionOf(site.file, site.end);
  return {
    rule,
    severity,
    file,
    function: diagnostic.function,
    line,
    column,
    endLine: end.line,
    endColumn: end.column,
    message,
    notes: notes.map((note) => ({ ...startOf(note.site, cwd), message: note.message })),
    help,
  };
}

function toRemark({ message, site }: { message: string; site: Site }, cwd: string): Remark {
  const { file, line } = startOf(site, cwd);
  return { message, file, line };
}

function toMapping(mapping: JudgedMapping, cwd: string): Mapping {
  const { file, line, column } = startOf(mapping.site, cwd);
  const call = { file, function: mapping.function, line, column, api: mapping.api };
  const assumes = mapping.assumes.map((remark) => toRemark(remark, cwd));
  if (mapping.verdict !== "unverified") return { ...call, verdict: mapping.verdict, assumes };
  const reason = { kind: mapping.reason.kind, ...toRemark(mapping.reason, cwd) };
  return { ...call, verdict: mapping.verdict, reason, assumes };
}

export function toReport({ diagnostics, skipped, mappings, errors, stats }: Outcome, cwd: string): Report {
  return {
    version: 1,
    findings: diagnostics.map((diagnostic) => toFinding(diagnostic, cwd)),
    skipped: skipped.map(({ name, site, reason }) => {
      const { file, line } = startOf(site, cwd);
      return { file, function: name, line, reason };
    }),
    mappings: mappings.map((mapping) => toMapping(mapping, cwd)),
    errors: errors.map(({ path, message }) => ({ file: relativePath(cwd, path), message })),
    stats,
  };
}
