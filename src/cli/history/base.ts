/** Checks files as they were before the changes, without touching the work tree. */
import { join, relative } from "node:path";
import { type CheckRequest, check } from "../../analyzer/check.js";
import { DISK, createHost, sourceFrom } from "../../analyzer/files/host.js";
import { isWithin, languageOf, realPath } from "../../analyzer/files/paths.js";
import type { CheckOutcome } from "../../analyzer/findings/tally.js";
import type { SourceHost } from "../../ir/source.js";
import type { Changes } from "./changes.js";

export interface Comparison extends Pick<CheckRequest, "settings" | "cacheFolder"> {
  readonly wantsUnused: boolean;
  readonly changes: Changes;
  /** Those that the user gave, or the working folder. */
  readonly paths: readonly string[];
  readonly cwd: string;
}

/** The outcome for `files`, and for every changed file, as they were. */
export function checkBase(files: Iterable<string>, comparison: Comparison): Promise<CheckOutcome> {
  const { changes, settings, cwd, cacheFolder, wantsUnused } = comparison;
  const host = createHost(new Map(), hostBefore(changes));
  const changed = changes.paths.filter(languageOf).map(speller([...comparison.paths, cwd]));
  const all = [...new Set([...files, ...changed])].sort();
  // C files are listed and scanned on disk, unless they are named.
  const named = new Set(all.filter(changes.has));
  return check({
    targets: { files: all, named, ignored: [], errors: [] },
    host,
    settings,
    cwd,
    cacheFolder,
    readForSuppressions: wantsUnused ? (path) => host.read(path) : undefined,
  });
}

function hostBefore(changes: Changes): SourceHost {
  return {
    read(path) {
      if (!changes.has(path)) return DISK.read(path);
      const text = changes.textBefore(path);
      return text === undefined ? undefined : sourceFrom(path, text);
    },
    isFile: (path) => (changes.has(path) ? changes.existedBefore(path) : DISK.isFile(path)),
    realPath,
    overrides: changes.has,
  };
}

/** Gives a real path the spelling that it has below the first of `folders` that holds it. */
function speller(folders: readonly string[]): (real: string) => string {
  const links = folders.map((given) => ({ given, target: realPath(given) }));
  return (real) => {
    const link = links.find(({ target }) => isWithin(target, real));
    return link ? join(link.given, relative(link.target, real)) : real;
  };
}
