/** Works out what files look like with every safe fix applied. Writes nothing. */
import type { Diagnostic } from "../analyzer/findings/outcome.js";
import type { CheckOutcome } from "../analyzer/findings/tally.js";
import { type Edit, InputError, type SourceFile } from "../ir/source.js";
import { groupBy } from "../util/maps.js";

/** Only there to end a loop of fixes that undo each other. */
const MAX_PASSES = 1000;

export interface Rewrite {
  readonly original: SourceFile;
  readonly text: string;
  readonly fixes: number;
}

/** Checks `files` again, with `texts` in place of what is on disk. */
type Recheck = (files: readonly string[], texts: ReadonlyMap<string, string>) => Promise<CheckOutcome>;

export function textsOf(rewrites: Iterable<Rewrite>): Map<string, string> {
  return new Map([...rewrites].map(({ original, text }) => [original.path, text]));
}

export async function planFixes(
  first: CheckOutcome,
  recheck: Recheck,
): Promise<{ rewrites: Rewrite[]; errors: InputError[] }> {
  const rewrites = new Map<string, Rewrite>();
  const errors: InputError[] = [];
  let fixable = fixableByFile(first.diagnostics);
  for (let pass = 0; pass < MAX_PASSES && fixable.size > 0; pass++) {
    for (const [file, diagnostics] of fixable) {
      const fixes = independentFixes(diagnostics);
      const before = rewrites.get(file.path) ?? { original: file, fixes: 0 };
      const text = applyEdits(file.text, fixes.flat());
      rewrites.set(file.path, { original: before.original, text, fixes: before.fixes + fixes.length });
    }
    const touched = [...fixable.keys()].map(({ path }) => path);
    const outcome = await recheck(touched, textsOf(rewrites.values()));
    for (const { path, message } of outcome.errors) {
      if (touched.includes(path) && rewrites.delete(path)) {
        errors.push(new InputError(path, `left as it was, since its fixes would break it: ${message}`));
      }
    }
    fixable = fixableByFile(outcome.diagnostics.filter(({ site }) => rewrites.has(site.file.path)));
  }
  return { rewrites: [...rewrites.values()], errors };
}

function fixableByFile(diagnostics: readonly Diagnostic[]): Map<SourceFile, Diagnostic[]> {
  const fixable = diagnostics.filter(({ fix }) => fix?.length);
  return groupBy(fixable, ({ site }) => site.file);
}

/**
 * A fix is proved safe for the code as it stands, not together with another. So a function gets one a
 * pass, and a fix that reaches over another one waits for the next.
 */
function independentFixes(diagnostics: readonly Diagnostic[]): (readonly Edit[])[] {
  const chosen: { name: string; start: number; end: number; fix: readonly Edit[] }[] = [];
  for (const { function: name, fix = [] } of diagnostics) {
    const start = fix[0]?.start ?? 0;
    const end = fix.at(-1)?.end ?? 0;
    const clashes = chosen.some((other) => other.name === name || (start <= other.end && other.start <= end));
    if (!clashes) chosen.push({ name, start, end, fix });
  }
  return chosen.sort((a, b) => a.start - b.start).map(({ fix }) => fix);
}

/** `edits` are sorted and do not overlap. */
function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = "";
  let copied = 0;
  for (const edit of edits) {
    result += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return result + text.slice(copied);
}
