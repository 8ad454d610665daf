/** A record of the findings that a project has accepted for now. */
import { existsSync, mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { UsageError, causeOf } from "../../analyzer/errors.js";
import { readJsonFile } from "../../analyzer/files/json-file.js";
import { compareText, relativePath } from "../../analyzer/files/paths.js";
import type { CheckOutcome } from "../../analyzer/findings/tally.js";
import {
  expectRecord,
  expectString,
  expectStrings,
  expectVersion,
  wrongValue,
} from "../../analyzer/settings/validate.js";
import { writeAtomically } from "../atomic-write.js";
import { printableJson } from "../printable.js";
import { type Comparison, type Entry, compare, entryFor } from "./entries.js";

/** Format 1 is the same without `steps`. */
const VERSION = 2;
const FIELDS = ["file", "function", "rule", "fingerprint"] as const;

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
    return compare(this.entries, outcome, rules);
  }

  /** Records the findings of a run, and keeps the entries that it could not judge. */
  update(outcome: CheckOutcome, rules: ReadonlySet<string>): Baseline {
    const entries = [...outcome.diagnostics.map(entryFor), ...this.compare(outcome, rules).unjudged];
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
    const field = (name: (typeof FIELDS)[number]): string =>
      expectString(`findings[${index}].${name}`, entry[name]);
    return {
      file: resolve(folder, field("file")),
      function: field("function"),
      rule: field("rule"),
      fingerprint: field("fingerprint"),
      steps: entry.steps === undefined ? undefined : expectStrings(`findings[${index}].steps`, entry.steps),
    };
  });
}
