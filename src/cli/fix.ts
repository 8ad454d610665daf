/** Works out what files look like with every safe fix applied, and checks the result. Writes nothing. */
import type { Diagnostic } from "../analyzer/findings/outcome.js";
import type { CheckOutcome } from "../analyzer/findings/tally.js";
import { type Trouble, applyEdits, newTroubles } from "../analyzer/fixes.js";
import { positionOf } from "../ir/positions.js";
import type { Edit, SourceFile } from "../ir/source.js";
import { groupBy } from "../util/maps.js";

/** Only there to end a loop of fixes that undo each other. */
const MAX_PASSES = 1000;

export interface Rewrite {
  readonly original: SourceFile;
  readonly text: string;
  readonly fixes: number;
}

/** A fix that was tried and taken back. */
export interface Refusal {
  readonly path: string;
  readonly line: number;
  readonly trouble: Trouble;
}

export interface Plan {
  readonly rewrites: readonly Rewrite[];
  readonly refusals: readonly Refusal[];
  /** The whole run once more, with the rewrites. Undefined if there are none. */
  readonly outcome?: CheckOutcome;
}

/** Checks again, with `texts` in place of what is on disk: only `files`, or without them all that the first run did. */
type Recheck = (texts: ReadonlyMap<string, string>, files?: readonly string[]) => Promise<CheckOutcome>;

interface Fix {
  readonly file: SourceFile;
  readonly edits: readonly Edit[];
  /** The findings that it clears: map calls that share an unmap have one fix. */
  readonly findings: readonly Diagnostic[];
}

export function textsOf(rewrites: Iterable<Rewrite>): Map<string, string> {
  return new Map([...rewrites].map(({ original, text }) => [original.path, text]));
}

/** `whole` is all that the first run found, and `wanted` those of its findings that may be fixed. */
export async function planFixes(
  whole: CheckOutcome,
  wanted: readonly Diagnostic[],
  recheck: Recheck,
): Promise<Plan> {
  // Each pass checks only the files that it has changed. If a caller elsewhere suffers, its file joins them.
  const watched = new Set<string>();
  for (;;) {
    const planner = new Planner(whole, recheck, watched);
    await planner.run(wanted);
    const { refusals } = planner;
    const rewrites = [...planner.rewrites.values()];
    if (rewrites.length === 0) return { rewrites, refusals };
    const outcome = await recheck(textsOf(rewrites));
    const troubles = newTroubles(whole, outcome);
    const [trouble] = troubles;
    if (!trouble) return { rewrites, refusals, outcome };
    if (troubles.every(({ path }) => watched.has(path)))
      return { rewrites: [], refusals: wanted.flatMap((one) => (one.fix ? refusalOf(one, trouble) : [])) };
    for (const { path } of troubles) watched.add(path);
  }
}

function refusalOf({ site: { file, start } }: Diagnostic, trouble: Trouble): Refusal {
  return { path: file.path, line: positionOf(file, start).line, trouble };
}

class Planner {
  rewrites = new Map<string, Rewrite>();
  readonly refusals: Refusal[] = [];
  /** For each file, where the findings whose fixes were refused start in its present text. */
  private readonly refused = new Map<string, readonly number[]>();

  constructor(
    private readonly before: CheckOutcome,
    private readonly recheck: Recheck,
    private readonly watched: ReadonlySet<string>,
  ) {}

  async run(wanted: readonly Diagnostic[]): Promise<void> {
    let diagnostics = wanted;
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const open = diagnostics.filter(
        ({ fix, site }) => fix?.length && !this.refused.get(site.file.path)?.includes(site.start),
      );
      const fixes = [...groupBy(open, ({ site }) => site.file.path).values()].flatMap(independentFixes);
      if (fixes.length === 0) return;
      const files = new Set(fixes.map(({ file }) => file.path));
      const { accepted, outcome } = await this.sift({ accepted: [] }, fixes, files);
      this.rewrites = this.rewritesWith(accepted);
      for (const [path, starts] of this.refused) {
        const edits = accepted.flatMap((fix) => (fix.file.path === path ? fix.edits : []));
        this.refused.set(
          path,
          starts.map((start) => moved(start, edits)),
        );
      }
      if (outcome) diagnostics = outcome.diagnostics.filter(({ site }) => files.has(site.file.path));
    }
  }

  /** Adds those of `fixes` that bring no trouble to what has been accepted, by halving the list where some do. */
  private async sift(sofar: Sifted, fixes: readonly Fix[], files: ReadonlySet<string>): Promise<Sifted> {
    const accepted = [...sofar.accepted, ...fixes];
    const texts = textsOf(this.rewritesWith(accepted).values());
    const outcome = await this.recheck(texts, [...new Set([...files, ...this.watched])]);
    const troubles = newTroubles(this.before, outcome);
    const [trouble] = troubles;
    if (!trouble) return { accepted, outcome };
    if (fixes.length === 1) {
      for (const finding of fixes.flatMap(({ findings }) => findings)) this.refuse(finding, trouble);
      return sofar;
    }
    const suspects = fixes.filter(({ file }) => troubles.some(({ path }) => path === file.path));
    const first = suspects.length % fixes.length > 0 ? suspects : fixes.slice(0, fixes.length >> 1);
    const rest = fixes.filter((fix) => !first.includes(fix));
    return this.sift(await this.sift(sofar, first, files), rest, files);
  }

  private refuse(finding: Diagnostic, trouble: Trouble): void {
    const { file, start } = finding.site;
    this.refused.set(file.path, [...(this.refused.get(file.path) ?? []), start]);
    this.refusals.push(refusalOf(finding, trouble));
  }

  private rewritesWith(fixes: readonly Fix[]): Map<string, Rewrite> {
    const rewrites = new Map(this.rewrites);
    for (const [file, own] of groupBy(fixes, (fix) => fix.file)) {
      const before = rewrites.get(file.path) ?? { original: file, fixes: 0 };
      const edits = own.toSorted((a, b) => spanOf(a).start - spanOf(b).start).flatMap((fix) => fix.edits);
      const count = own.reduce((sum, { findings }) => sum + findings.length, before.fixes);
      rewrites.set(file.path, {
        original: before.original,
        text: applyEdits(file.text, edits),
        fixes: count,
      });
    }
    return rewrites;
  }
}

interface Sifted {
  readonly accepted: readonly Fix[];
  /** With those fixes. Undefined while there are none. */
  readonly outcome?: CheckOutcome;
}

function spanOf({ edits }: Fix): { start: number; end: number } {
  return { start: edits[0]?.start ?? 0, end: edits.at(-1)?.end ?? 0 };
}

/** Where `offset` is after `edits`. */
function moved(offset: number, edits: readonly Edit[]): number {
  return edits.reduce(
    (sum, { start, end, text }) => (end <= offset ? sum + text.length - (end - start) : sum),
    offset,
  );
}

/**
 * A fix is proved safe for the code as it stands, not together with another. So a function gets one a
 * pass, and a fix that reaches over another one waits for the next. `diagnostics` are of one file.
 */
function independentFixes(diagnostics: readonly Diagnostic[]): Fix[] {
  const chosen: Fix[] = [];
  for (const findings of groupBy(diagnostics, ({ fix }) => JSON.stringify(fix)).values()) {
    const [first] = findings;
    if (!first?.fix) continue;
    const fix = { file: first.site.file, edits: first.fix, findings };
    const { start, end } = spanOf(fix);
    const clashes = (other: Fix): boolean =>
      other.findings[0]?.function === first.function ||
      (start <= spanOf(other).end && spanOf(other).start <= end);
    if (!chosen.some(clashes)) chosen.push(fix);
  }
  return chosen;
}
