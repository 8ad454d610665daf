/** A record of the findings that a project has accepted for now. */
import { existsSync, mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { UsageError, causeOf } from "../analyzer/errors.js";
import { readJsonFile } from "../analyzer/files/json-file.js";
import { compareText, relativePath } from "../analyzer/files/paths.js";
import type { Diagnostic } from "../analyzer/findings/outcome.js";
import type { CheckOutcome } from "../analyzer/findings/tally.js";
import { expectRecord, expectString, expectVersion, wrongValue } from "../analyzer/settings/validate.js";
import { groupBy } from "../util/maps.js";
import { writeAtomically } from "./atomic-write.js";
import { fingerprintOf } from "./fingerprint.js";
import { printableJson } from "./printable.js";

const VERSION = 1;
const FIELDS = ["file", "function", "rule", "fingerprint"] as const;

/** `file` is absolute here, and relative to the baseline's folder on disk. */
type Entry = Readonly<Record<(typeof FIELDS)[number], string>>;

interface Comparison {
  /** The findings that the baseline does not hold. */
  readonly fresh: readonly Diagnostic[];
  /** The entries whose findings are gone. */
  readonly stale: readonly Entry[];
}

export class Baseline {
  private constructor(
    private readonly path: string,
    private readonly cwd: string,
    private readonly entries: readonly Entry[],
  ) {}

  static read(path: string, cwd: string, mayBeNew: boolean): Baseline {
    if (existsSync(path)) {
      const entries = readJsonFile(path, cwd, (data) => parseEntries(data, dirname(path)));
      return new Baseline(path, cwd, entries);
    }
    if (mayBeNew) return new Baseline(path, cwd, []);
    throw new UsageError(`${relativePath(cwd, path)}: no such baseline; create it with --update-baseline`);
  }

  /** `rules` are the names of those that the run had on. */
  compare(outcome: CheckOutcome, rules: ReadonlySet<string>): Comparison {
    const wasLookedFor = scopeOf(outcome, rules);
    const found = outcome.diagnostics.map((diagnostic) => ({ ...entryFor(diagnostic), diagnostic }));
    const inPlace = pairOff(found, this.entries, ({ file, fingerprint }) => fingerprint + file);
    // What is gone from one file and has appeared in another has moved.
    const moved = pairOff(inPlace.found, inPlace.known.filter(wasLookedFor), (entry) => entry.fingerprint);
    return { fresh: moved.found.map(({ diagnostic }) => diagnostic), stale: moved.known };
  }

  /** Records the findings of a run, and keeps the entries that it could not judge. */
  update(outcome: CheckOutcome, rules: ReadonlySet<string>): Baseline {
    const wasLookedFor = scopeOf(outcome, rules);
    const found = outcome.diagnostics.map(entryFor);
    const { known } = pairOff(found, this.entries, ({ file, fingerprint }) => fingerprint + file);
    const entries = [...found, ...known.filter((entry) => !wasLookedFor(entry))];
    const findings = entries
      .map((entry) => ({ ...entry, file: relativePath(dirname(this.path), entry.file) }))
      .sort((a, b) => FIELDS.reduce((order, field) => order || compareText(a[field], b[field]), 0));
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      writeAtomically(this.path, printableJson({ version: VERSION, findings }));
    } catch (error) {
      const name = relativePath(this.cwd, this.path);
      throw new UsageError(`${name}: cannot be written: ${causeOf(error)}`, { cause: error });
    }
    return new Baseline(this.path, this.cwd, entries);
  }
}

function parseEntries(data: unknown, folder: string): Entry[] {
  const { version, findings } = expectRecord("a baseline", data);
  expectVersion(version, VERSION);
  if (!Array.isArray(findings)) throw wrongValue("findings", "a list", findings);
  return findings.map((item, index) => {
    const entry = expectRecord(`findings[${index}]`, item);
    const field = (name: keyof Entry): string => expectString(`findings[${index}].${name}`, entry[name]);
    return {
      file: resolve(folder, field("file")),
      function: field("function"),
      rule: field("rule"),
      fingerprint: field("fingerprint"),
    };
  });
}

function entryFor(diagnostic: Diagnostic): Entry {
  const { site, function: name, rule } = diagnostic;
  return { file: site.file.path, function: name, rule, fingerprint: fingerprintOf(diagnostic) };
}

/** Tells whether this run would have found an entry's finding, were it still there. */
function scopeOf({ covered, skipped }: CheckOutcome, rules: ReadonlySet<string>): (entry: Entry) => boolean {
  const files = new Set(covered);
  const skippedFunctions = new Set(skipped.map(({ site, name }) => `${site.file.path}\0${name}`));
  return (entry) =>
    files.has(entry.file)
      ? rules.has(entry.rule) && !skippedFunctions.has(`${entry.file}\0${entry.function}`)
      : !existsSync(entry.file);
}

/** Lets each known entry account for one finding with the same key, and gives what is left of both. */
function pairOff<Found extends Entry>(
  found: readonly Found[],
  known: readonly Entry[],
  keyOf: (entry: Entry) => string,
): { found: Found[]; known: Entry[] } {
  const waiting = groupBy(known, keyOf);
  const unmatched = found.filter((entry) => waiting.get(keyOf(entry))?.pop() === undefined);
  return { found: unmatched, known: [...waiting.values()].flat() };
}
