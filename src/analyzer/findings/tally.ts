/** Takes in the findings of each file as it is analysed, and keeps only what the report needs. */
import { InputError, type Site, type SourceFile } from "../../ir/source.js";
import { append } from "../../util/maps.js";
import { internalError } from "../errors.js";
import { compareText } from "../files/paths.js";
import type { FileFindings } from "./file-findings.js";
import type { JudgedMapping } from "./mappings.js";
import type { Diagnostic, Outcome, SkippedFunction } from "./outcome.js";
import type { Stats } from "./report.js";
import type { Settings } from "../settings/settings.js";
import { Suppressions } from "./suppression.js";

export interface TallyOptions {
  readonly settings: Settings;
  /** Asks for unused suppressions. They can be in any file, so this reader should hold on to none. */
  readonly readForSuppressions?: (path: string) => SourceFile | undefined;
  /** Asks for each file's `dependencies`, which take time and memory to gather. */
  readonly wantsDependencies?: boolean;
}

interface CheckedFile {
  readonly functions: number;
  readonly mappings: number;
  /** The other files that its findings may rest on. */
  readonly dependencies?: readonly string[];
}

export interface CheckOutcome extends Outcome {
  /** The files that the outcome speaks for: those that were checked and are reported on. */
  readonly covered: ReadonlyMap<string, CheckedFile>;
  /** Those of them that may lack a finding only because a tsconfig or a helper could not be read. */
  readonly doubtful: ReadonlySet<string>;
}

const UNREACHED: CheckedFile = { functions: 0, mappings: 0 };

/** The outcome for some of its files. Errors stay, since they may bear on any. */
export function narrowed(outcome: CheckOutcome, isWanted: (path: string) => boolean): CheckOutcome {
  const isShown = ({ site }: { site: Site }): boolean => isWanted(site.file.path);
  const covered = new Map([...outcome.covered].filter(([path]) => isWanted(path)));
  return {
    ...outcome,
    diagnostics: outcome.diagnostics.filter(isShown),
    skipped: outcome.skipped.filter(isShown),
    mappings: outcome.mappings.filter(isShown),
    stats: statsOf(covered),
    covered,
  };
}

function statsOf(covered: CheckOutcome["covered"]): Stats {
  const stats = { files: covered.size, functions: 0, mappings: 0 };
  for (const { functions, mappings } of covered.values()) {
    stats.functions += functions;
    stats.mappings += mappings;
  }
  return stats;
}

export class Tally {
  private readonly diagnostics: Diagnostic[][] = [];
  private readonly skipped: (readonly SkippedFunction[])[] = [];
  private readonly judged: (readonly JudgedMapping[])[] = [];
  private readonly errors = new Map<string, InputError[]>();
  private readonly checked = new Map<string, CheckedFile>();
  private readonly doubtful = new Set<string>();

  constructor(private readonly options: TallyOptions) {}

  addError(error: InputError): void {
    const isKnown = this.errors.get(error.path)?.some(({ message }) => message === error.message);
    if (!isKnown) append(this.errors, error.path, error);
  }

  addFindings(findings: FileFindings): void {
    const { source, functions, mappings, problems } = findings;
    const dependencies = this.options.wantsDependencies ? [...findings.dependencies()] : undefined;
    this.checked.set(source.path, { functions, mappings, dependencies });
    if (problems instanceof InputError) this.addError(problems);
    else this.addDiagnostics(source.path, () => afterSuppression(problems, findings, this.options));
    this.skipped.push(findings.skipped);
    this.judged.push(findings.judged);
  }

  /** For a file that has no analysis: it cannot reach the API, or it has an error. */
  addUnreached(path: string): void {
    if (this.errors.has(path)) return;
    this.checked.set(path, UNREACHED);
    this.addDiagnostics(path, () => unusedWithoutFindings(path, this.options));
  }

  doubt(paths: readonly string[]): void {
    for (const path of paths) this.doubtful.add(path);
  }

  outcome(): CheckOutcome {
    const covered = new Map([...this.checked].filter(([path]) => !this.errors.has(path)));
    const undermined = [...covered].filter(([, file]) =>
      file.dependencies?.some((path) => this.errors.has(path)),
    );
    return {
      diagnostics: this.diagnostics.flat().sort((a, b) => compareSites(a, b) || compareText(a.rule, b.rule)),
      skipped: this.skipped.flat().sort(compareSites),
      mappings: this.judged.flat().sort(compareSites),
      errors: [...this.errors.values()].flat().sort((a, b) => compareText(a.path, b.path)),
      stats: statsOf(covered),
      covered,
      doubtful: new Set([...this.doubtful, ...undermined.map(([path]) => path)]),
    };
  }

  private addDiagnostics(path: string, diagnose: () => Diagnostic[]): void {
    try {
      this.diagnostics.push(diagnose());
    } catch (error) {
      this.addError(internalError(path, error));
    }
  }
}

function afterSuppression(
  found: readonly Diagnostic[],
  { source, skipped }: FileFindings,
  options: TallyOptions,
): Diagnostic[] {
  const suppressions = new Suppressions(source);
  const shown = found.filter((diagnostic) => !suppressions.hides(diagnostic));
  if (!options.readForSuppressions) return [...shown, ...suppressions.misspelt("warning")];
  // A comment in a function that was skipped may well be needed.
  const unused = skipped.length === 0 ? suppressions.unused(rulesRun(options.settings)) : [];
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
