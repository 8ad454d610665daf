/** Matches the findings of a run with those that are known. */
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { withRealFolders } from "../../analyzer/files/paths.js";
import { isUnverified } from "../../analyzer/findings/mappings.js";
import type { Diagnostic } from "../../analyzer/findings/outcome.js";
import type { CheckOutcome } from "../../analyzer/findings/tally.js";
import { groupBy, memo } from "../../util/maps.js";
import { fingerprintOf, stepsOf } from "./fingerprint.js";

export interface Entry {
  /** Absolute here, and relative to the baseline's folder on disk. */
  readonly file: string;
  readonly function: string;
  readonly rule: string;
  readonly fingerprint: string;
  /** An entry without them, as all of format 1 are, hides a leak whichever way out it takes. */
  readonly steps?: readonly string[];
}

export interface Comparison {
  /** The findings that are not known. */
  readonly fresh: readonly Diagnostic[];
  /** The entries whose findings are gone. */
  readonly stale: readonly Entry[];
  /** The entries that the run could not judge. */
  readonly unjudged: readonly Entry[];
}

export function entryFor(diagnostic: Diagnostic): Entry {
  const { site, function: name, rule } = diagnostic;
  const fingerprint = fingerprintOf(diagnostic);
  return { file: site.file.path, function: name, rule, fingerprint, steps: stepsOf(diagnostic) };
}

/** `rules` are the names of those that the run had on. */
export function compare(
  known: readonly Entry[],
  outcome: CheckOutcome,
  rules: ReadonlySet<string>,
): Comparison {
  const realPaths = new Map<string, string>();
  const real = (path: string): string => memo(realPaths, path, () => withRealFolders(path));
  const wasLookedFor = scopeOf(outcome, rules, real);
  const found = outcome.diagnostics.map((diagnostic) => ({ ...entryFor(diagnostic), diagnostic }));
  const inPlace = pairOff(found, known, ({ file, fingerprint }) => fingerprint + real(file));
  // What is gone from one file and has appeared in another has moved.
  const moved = pairOff(inPlace.found, inPlace.known.filter(wasLookedFor), (entry) => entry.fingerprint);
  return {
    fresh: moved.found.map(({ diagnostic }) => diagnostic),
    stale: moved.known,
    unjudged: inPlace.known.filter((entry) => !wasLookedFor(entry)),
  };
}

/** Tells whether this run would have found an entry's finding, were it still there. */
function scopeOf(
  { covered, doubtful, skipped, mappings }: CheckOutcome,
  rules: ReadonlySet<string>,
  real: (path: string) => string,
): (entry: Entry) => boolean {
  const cutShort = mappings
    .filter(isUnverified)
    .filter(({ reason }) => ["unreadable", "limit"].includes(reason.kind));
  const unseen = new Set([
    ...skipped.map(({ site, name }) => `${real(site.file.path)}\0${name}`),
    ...cutShort.map(({ site, function: name }) => `${real(site.file.path)}\0${name}`),
  ]);
  // Only a file of the same name can be an entry's own under another spelling.
  const byName = groupBy([...covered.keys()], (path) => basename(path));
  return ({ file, rule, function: name }) => {
    const checked = byName.get(basename(file))?.find((path) => path === file || real(path) === real(file));
    if (checked === undefined) return !existsSync(file);
    return rules.has(rule) && !doubtful.has(checked) && !unseen.has(`${real(file)}\0${name}`);
  };
}

/** Lets each known entry account for one finding with the same key, and gives what is left of both. */
function pairOff<Found extends Entry>(
  found: readonly Found[],
  known: readonly Entry[],
  keyOf: (entry: Entry) => string,
): { found: Found[]; known: Entry[] } {
  const waiting = groupBy(known, keyOf);
  const pairWhere =
    (fits: (entry: Entry, finding: Entry) => boolean) =>
    (finding: Entry): boolean => {
      const entries = waiting.get(keyOf(finding)) ?? [];
      const index = entries.findLastIndex((entry) => fits(entry, finding));
      if (index >= 0) entries.splice(index, 1);
      return index < 0;
    };
  // Exact matches go first, so that none loses its entry to a finding that another would hide as well.
  const unmatched = found.filter(pairWhere(hasSameSteps)).filter(pairWhere(hasEveryStep));
  return { found: unmatched, known: [...waiting.values()].flat() };
}

function hasSameSteps(entry: Entry, finding: Entry): boolean {
  return entry.steps?.join() === finding.steps?.join();
}

function hasEveryStep({ steps }: Entry, finding: Entry): boolean {
  if (!steps) return true;
  const left = [...steps];
  return (finding.steps ?? []).every((step) => left.includes(step) && left.splice(left.indexOf(step), 1));
}
