/** Checks a set of files in both languages: what the command and `analyze()` share. */
import { RULES } from "../../rules/index.js";
import type { Rewriter } from "../ir/rewriter.js";
import type { InputError, Language, Site, SourceFile, SourceHost } from "../ir/source.js";
import { engineOptionsFor, problemsIn, skippedIn } from "./diagnose.js";
import type { Targets } from "./discovery.js";
import { internalError } from "./errors.js";
import { compareText, languageOf } from "./files.js";
import type { FileAnalysis, LanguageRequest, LanguageResult } from "./language.js";
import type { Diagnostic, Outcome, SkippedFunction } from "./outcome.js";
import type { Settings } from "./settings.js";
import { Suppressions, mentionsSuppression } from "./suppression.js";
import { missingTsconfig } from "./tsconfig-files.js";

export interface CheckRequest {
  readonly targets: Targets;
  readonly settings: Settings;
  readonly host: SourceHost;
  /** Narrows the report, not the analysis. `dependencies` are the files that findings in `path` rest on. */
  readonly reportsOn?: (path: string, dependencies: ReadonlySet<string>) => boolean;
  /** Asks for unused suppressions. They can be in any file, so this reader should hold on to none. */
  readonly readForSuppressions?: (path: string) => SourceFile | undefined;
  readonly onProgress?: LanguageRequest["onProgress"];
}

export interface CheckOutcome extends Outcome {
  /** The files that the outcome speaks for: those that were checked and are reported on. */
  readonly covered: readonly string[];
}

interface FrontEnd {
  analyse(request: LanguageRequest): LanguageResult | Promise<LanguageResult>;
  rewriter(file: SourceFile): Rewriter;
}

/** A run loads only the languages that it meets. */
const FRONT_ENDS: Record<Language, () => Promise<FrontEnd>> = {
  typescript: async () => ({
    analyse: (await import("./typescript.js")).analyseTypeScript,
    rewriter: (await import("../frontends/typescript/rewriter/index.js")).typescriptRewriter,
  }),
  c: async () => ({
    analyse: (await import("./c/index.js")).analyseC,
    rewriter: (await import("../frontends/c/rewriter/index.js")).cRewriter,
  }),
};

interface Analysed {
  readonly analysis: FileAnalysis;
  readonly frontEnd: FrontEnd;
}

const NO_DEPENDENCIES: ReadonlySet<string> = new Set();

export async function check(request: CheckRequest): Promise<CheckOutcome> {
  const { targets, reportsOn } = request;
  const { analysed, errors } = await analyseAll(request);
  const failed = new Set(errors.map(({ path }) => path));
  const diagnostics: Diagnostic[][] = [];
  const skipped: SkippedFunction[][] = [];
  const covered: string[] = [];
  const stats = { files: 0, functions: 0, mappings: 0 };

  for (const path of targets.files) {
    const file = analysed.get(path);
    if (reportsOn && !reportsOn(path, file?.analysis.dependencies() ?? NO_DEPENDENCIES)) continue;
    try {
      if (file) diagnostics.push(diagnoseFile(file, request));
      else if (!failed.has(path)) diagnostics.push(unusedWithoutFindings(path, request));
    } catch (error) {
      errors.push(internalError(path, error));
      failed.add(path);
    }
    if (!failed.has(path)) covered.push(path);
    if (!file) continue;
    skipped.push(skippedIn(file.analysis));
    for (const { fn, mappings, skipped: reason } of file.analysis.reports) {
      // Every TypeScript file has top-level code, which counts as a function only if it maps.
      if (reason === undefined && (fn.kind !== "module" || mappings > 0)) stats.functions += 1;
      stats.mappings += mappings;
    }
  }

  return {
    diagnostics: diagnostics.flat().sort((a, b) => compareSites(a, b) || compareText(a.rule, b.rule)),
    skipped: skipped.flat().sort(compareSites),
    errors: distinct(errors).sort((a, b) => compareText(a.path, b.path)),
    stats: { ...stats, files: covered.length },
    covered,
  };
}

async function analyseAll({ targets, settings, host, onProgress }: CheckRequest): Promise<{
  analysed: Map<string, Analysed>;
  errors: InputError[];
}> {
  const { behavesLike, tsconfig } = settings;
  const engine = engineOptionsFor(settings.rules);
  const analysed = new Map<string, Analysed>();
  let errors = [...targets.errors];
  if (tsconfig !== undefined && !host.isFile(tsconfig)) errors.push(missingTsconfig(tsconfig));
  for (const language of ["typescript", "c"] as const) {
    const files = targets.files.filter((path) => languageOf(path) === language);
    if (files.length === 0) continue;
    const frontEnd = await FRONT_ENDS[language]();
    const named = new Set([...targets.named].filter((path) => languageOf(path) === language));
    const result = await frontEnd.analyse({ files, named, host, engine, behavesLike, tsconfig, onProgress });
    for (const analysis of result.files) analysed.set(analysis.source.path, { analysis, frontEnd });
    errors = errors.concat(result.errors);
  }
  return { analysed, errors };
}

function diagnoseFile({ analysis, frontEnd }: Analysed, request: CheckRequest): Diagnostic[] {
  const rewriter = frontEnd.rewriter(analysis.source);
  const found = request.settings.rules.flatMap((enabled) =>
    problemsIn(analysis, enabled, rewriter).map((problem): Diagnostic => {
      return { ...problem, rule: enabled.rule.name, severity: enabled.severity };
    }),
  );
  // A comment in a function that was skipped may well be needed.
  const wantsUnused = request.readForSuppressions !== undefined && skippedIn(analysis).length === 0;
  if (found.length === 0 && !wantsUnused) return [];
  const suppressions = new Suppressions(analysis.source);
  const shown = found.filter((diagnostic) => !suppressions.hides(diagnostic));
  return wantsUnused ? [...shown, ...suppressions.unused(rulesNotRun(request.settings))] : shown;
}

function unusedWithoutFindings(path: string, { readForSuppressions, settings }: CheckRequest): Diagnostic[] {
  const source = readForSuppressions?.(path);
  return source && mentionsSuppression(source) ? new Suppressions(source).unused(rulesNotRun(settings)) : [];
}

function rulesNotRun({ rules }: Settings): Set<string> {
  const notRun = RULES.filter((rule) => !rules.some((enabled) => enabled.rule === rule));
  return new Set(notRun.map(({ name }) => name));
}

function compareSites({ site: a }: { site: Site }, { site: b }: { site: Site }): number {
  return compareText(a.file.path, b.file.path) || a.start - b.start || a.end - b.end;
}

function distinct(errors: readonly InputError[]): InputError[] {
  return [...new Map(errors.map((error) => [`${error.path}\0${error.message}`, error])).values()];
}
