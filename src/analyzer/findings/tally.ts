/** Runs the rules on each file as it is analysed, and keeps only what the report needs. */
import type { Rewriter } from "../../ir/rewriter.js";
import type { InputError, Site, SourceFile } from "../../ir/source.js";
import { append } from "../../util/maps.js";
import { skippedIn, problemsIn } from "./diagnose.js";
import { internalError } from "../errors.js";
import { compareText } from "../files/paths.js";
import type { FileAnalysis } from "../language.js";
import { type JudgedMapping, detached, mappingsIn } from "./mappings.js";
import type { Diagnostic, Outcome, SkippedFunction } from "./outcome.js";
import type { Settings } from "../settings/settings.js";
import { Suppressions } from "./suppression.js";

export interface TallyOptions {
  readonly settings: Settings;
  /** Asks for unused suppressions. They can be in any file, so this reader should hold on to none. */
  readonly readForSuppressions?: (path: string) => SourceFile | undefined;
}

export interface CheckOutcome extends Outcome {
  /** The files that the outcome speaks for: those that were checked and are reported on. */
  readonly covered: readonly string[];
}

export class Tally {
  private readonly diagnostics: Diagnostic[][] = [];
  private readonly skipped: SkippedFunction[][] = [];
  private readonly judged: JudgedMapping[][] = [];
  private readonly errors = new Map<string, InputError[]>();
  private readonly checked: string[] = [];
  private functions = 0;
  private mappings = 0;

  constructor(private readonly options: TallyOptions) {}

  addError(error: InputError): void {
    const isKnown = this.errors.get(error.path)?.some(({ message }) => message === error.message);
    if (!isKnown) append(this.errors, error.path, error);
  }

  addAnalysis(analysis: FileAnalysis, rewriter: Rewriter): void {
    this.addFile(analysis.source.path, () => diagnoseFile(analysis, rewriter, this.options));
    this.skipped.push(skippedIn(analysis));
    this.judged.push(mappingsIn(analysis).map(detached));
    for (const { fn, mappings, skipped } of analysis.reports) {
      // Every TypeScript file has top-level code, which counts as a function only if it maps.
      if (skipped === undefined && (fn.kind !== "module" || mappings > 0)) this.functions++;
      this.mappings += mappings;
    }
  }

  /** For a file that has no analysis: it cannot reach the API, or it has an error. */
  addUnreached(path: string): void {
    if (!this.errors.has(path)) this.addFile(path, () => unusedWithoutFindings(path, this.options));
  }

  outcome(): CheckOutcome {
    const { functions, mappings } = this;
    const covered = this.checked.filter((path) => !this.errors.has(path));
    return {
      diagnostics: this.diagnostics.flat().sort((a, b) => compareSites(a, b) || compareText(a.rule, b.rule)),
      skipped: this.skipped.flat().sort(compareSites),
      mappings: this.judged.flat().sort(compareSites),
      errors: [...this.errors.values()].flat().sort((a, b) => compareText(a.path, b.path)),
      stats: { files: covered.length, functions, mappings },
      covered,
    };
  }

  private addFile(path: string, diagnose: () => Diagnostic[]): void {
    this.checked.push(path);
    try {
      this.diagnostics.push(diagnose());
    } catch (error) {
      this.addError(internalError(path, error));
    }
  }
}

function diagnoseFile(analysis: FileAnalysis, rewriter: Rewriter, options: TallyOptions): Diagnostic[] {
  const found = options.settings.rules.flatMap((enabled) =>
    problemsIn(analysis, enabled, rewriter).map((problem): Diagnostic => {
      return { ...problem, rule: enabled.rule.name, severity: enabled.severity };
    }),
  );
  const suppressions = new Suppressions(analysis.source);
  const shown = found.filter((diagnostic) => !suppressions.hides(diagnostic));
  if (!options.readForSuppressions) return [...shown, ...suppressions.misspelt("warning")];
  // A comment in a function that was skipped may well be needed.
  const unused = skippedIn(analysis).length === 0 ? suppressions.unused(rulesRun(options.settings)) : [];
  return [...shown, ...suppressions.misspelt("error"), ...unused];
}

function unusedWithoutFindings(path: string, { readForSuppressions, settings }: TallyOptions): Diagnostic[] {
  const source = readForSuppressions?.(path);
  if (!source) return [];
  const suppressions = new Suppressions(source);
  return [...suppressions.misspelt("error"), ...suppressions.unused(rulesRun(settings))];
}

function rulesRun({ rules }: Settings): Set<string> {
  return new Set(rules.map(({ rule }) => rule.name));
}

function compareSites({ site: a }: { site: Site }, { site: b }: { site: Site }): number {
  return compareText(a.file.path, b.file.path) || a.start - b.start || a.end - b.end;
}
