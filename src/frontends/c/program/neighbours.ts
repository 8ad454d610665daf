/** The files that were not asked for, but may define what the requested ones call. */
import { type Dirent, readdirSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { WRAPPER_HEADERS } from "../../../api/kernel.js";
import type { Layout } from "./layout.js";

/** Above this many files, scanning all of `include` costs less than following their `#include` lines. */
const MOST_FILES_TO_FOLLOW = 200;

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // Nobody asked for this folder, so its being unreadable is no error.
    return [];
  }
}

function sourcesIn(folder: string, isDeep: boolean): string[] {
  return entriesOf(folder).flatMap((entry) => {
    const path = folder + sep + entry.name;
    if (entry.isDirectory()) return isDeep ? sourcesIn(path, true) : [];
    return entry.isFile() && /\.[ch]$/.test(entry.name) ? [path] : [];
  });
}

/** Local headers to any depth, and the shared ones that they or the file name themselves. */
function headersOf(path: string, layout: Layout): string[] {
  const local = [...layout.reachOf(path)];
  const shared = [path, ...local].flatMap((file) => layout.includesOf(file).shared);
  // What the headers of `include/linux` include in turn is most of the kernel.
  const ofSubsystems = shared.filter((header) => !dirname(header).endsWith(`${sep}linux`));
  return [...local, ...shared, ...ofSubsystems.flatMap((header) => layout.includesOf(header).shared)];
}

export function neighboursOf(files: readonly string[], named: ReadonlySet<string>, layout: Layout): string[] {
  const found = [...new Set(Array.from(named, dirname))].flatMap((folder) => sourcesIn(folder, false));
  const isFew = files.length <= MOST_FILES_TO_FOLLOW;
  if (isFew) found.push(...files.flatMap((path) => headersOf(path, layout)));

  const requested = new Set(files);
  // Files come sorted, so a sample meets each tree that has many of them.
  const sample = isFew ? files : files.filter((_, at) => at % MOST_FILES_TO_FOLLOW === 0);
  for (const folder of new Set(sample.map((path) => layout.sharedFolderOf(path)))) {
    if (folder === undefined) continue;
    const wrappers = WRAPPER_HEADERS.map((header) => join(folder, header)).filter((path) =>
      layout.isFile(path),
    );
    const isRequested = wrappers.length > 0 && wrappers.every((path) => requested.has(path));
    found.push(...(isFew || isRequested ? wrappers : sourcesIn(folder, true)));
  }
  return [...new Set(found)].filter((path) => !requested.has(path)).sort();
}
