/** Which files `--changed-since` reports on. */
import { basename } from "node:path";
import { locate } from "../../analyzer/files/paths.js";
import { isUnverified } from "../../analyzer/findings/mappings.js";
import type { CheckOutcome } from "../../analyzer/findings/tally.js";
import { CONFIGURATION_FILE } from "../../analyzer/settings/settings.js";
import type { Site } from "../../ir/source.js";
import type { Flags } from "../arguments.js";
import { type Comparison, checkBase } from "./base.js";

/**
 * A file may owe a finding to what it no longer depends on, such as a helper that is gone. So one that
 * seems untouched, and has something to report, is checked again as things were at the base.
 */
export async function affectedFiles(
  outcome: CheckOutcome,
  comparison: Comparison,
  flags: Flags,
): Promise<(path: string) => boolean> {
  const { changes } = comparison;
  if (!changes.isReversible || haveSettingsChanged(comparison, flags)) return () => true;
  const isTouched = (path: string): boolean =>
    changes.has(path) || outcome.covered.get(path)?.dependencies?.some(changes.has) === true;
  const elsewhere = resultsOf(outcome).filter(({ path }) => !isTouched(path));
  if (elsewhere.length === 0 || changes.paths.length === 0) return isTouched;

  const base = await checkBase(
    elsewhere.map(({ path }) => path),
    comparison,
  );
  const known = new Set(resultsOf(base).map(({ key }) => key));
  const worse = new Set(elsewhere.filter(({ key }) => !known.has(key)).map(({ path }) => path));
  return (path) => worse.has(path) || isTouched(path);
}

/** These decide which files are checked and which findings count, so they may bear on any file. */
function haveSettingsChanged({ changes, settings, cwd }: Comparison, flags: Flags): boolean {
  const named = [flags.config, flags.baseline].some((path) => path && changes.has(locate(cwd, path)));
  const isSetting = (name: string): boolean =>
    name === CONFIGURATION_FILE || (settings.tsconfig !== undefined && /^[jt]sconfig.*\.json$/.test(name));
  const isTsconfig = settings.tsconfig !== undefined && changes.has(settings.tsconfig);
  return named || isTsconfig || changes.paths.some((path) => isSetting(basename(path)));
}

/** All that can fail a run, keyed for files whose own text is the same. */
function resultsOf({ diagnostics, skipped, mappings }: CheckOutcome): { path: string; key: string }[] {
  const result = ({ file: { path }, start }: Site, what: string): { path: string; key: string } => ({
    path,
    key: [path, start, what].join("\0"),
  });
  return [
    ...diagnostics.map(({ site, message }) => result(site, message)),
    ...skipped.map(({ site }) => result(site, "skipped")),
    ...mappings.filter(isUnverified).map(({ site }) => result(site, "unverified")),
  ];
}
