/** Turns the paths that a user gives into the files to check. */
import { type Stats, statSync } from "node:fs";
import { InputError } from "../../ir/source.js";
import { errorCode, unreadable } from "../errors.js";
import { EXTENSIONS, languageOf, realPath } from "./paths.js";
import { IgnoreList } from "./ignore-list.js";
import type { IgnorePatterns, Settings } from "../settings/settings.js";
import { tsconfigFiles } from "./tsconfig-files.js";
import { listFolder } from "./walk.js";

/** All paths are absolute. */
export interface Targets {
  /** Sorted. */
  readonly files: readonly string[];
  /** Those of `files` that were named one by one. */
  readonly named: ReadonlySet<string>;
  /** Files that were named, and left out by the `ignore` setting. */
  readonly ignored: readonly string[];
  readonly errors: readonly InputError[];
}

/** With no paths, takes the files of the tsconfig if one is set, and else the working folder. */
export function discover(paths: readonly string[], cwd: string, { ignore, tsconfig }: Settings): Targets {
  if (paths.length > 0) return discoverPaths(paths, ignore);
  if (tsconfig === undefined) return discoverPaths([cwd], ignore);
  const { files, errors } = tsconfigFiles(tsconfig);
  return { ...targetsFrom(files, ignore), named: new Set(), ignored: [], errors };
}

/** For files that are known by name and need not be on disk. */
export function targetsFrom(paths: readonly string[], ignore: readonly IgnorePatterns[]): Targets {
  const lists = listsOf(ignore);
  const files = new Set<string>();
  const ignored: string[] = [];
  const errors: InputError[] = [];
  for (const path of paths) {
    if (lists.some((list) => list.covers(path))) ignored.push(path);
    else if (languageOf(path)) files.add(path);
    else errors.push(new InputError(path, `not a ${EXTENSIONS} file`));
  }
  return { files: [...files].sort(), named: files, ignored, errors };
}

function listsOf(ignore: readonly IgnorePatterns[]): IgnoreList[] {
  return ignore.flatMap(({ folder, patterns }) => IgnoreList.around(folder, patterns));
}

function discoverPaths(paths: readonly string[], ignore: readonly IgnorePatterns[]): Targets {
  const { folders, files, errors } = classify(paths);
  const direct = targetsFrom(files, ignore);
  const lists = listsOf(ignore);
  const found = new Set(direct.files);
  const listings = folders.map((folder) => {
    const listing = listFolder(folder, lists);
    // A walk asks only about what is below the folder, which may itself be ignored.
    const isCovered = lists.some((list) => list.covers(`${folder}/`));
    if (isCovered || listing.files.length + listing.links.length + listing.errors.length === 0) {
      errors.push(new InputError(folder, `holds no ${EXTENSIONS} file that is not ignored`));
      return { files: [], links: [], errors: [] };
    }
    for (const file of listing.files) found.add(file);
    return listing;
  });
  const linkTargets = new Set<string>();
  for (const link of listings.flatMap((listing) => listing.links).sort()) {
    const target = realPath(link);
    if (!found.has(target) && !linkTargets.has(target)) found.add(link);
    linkTargets.add(target);
  }
  return {
    ...direct,
    files: [...found].sort(),
    errors: [...errors, ...direct.errors, ...listings.flatMap((listing) => listing.errors)],
  };
}

function classify(paths: readonly string[]): { folders: string[]; files: string[]; errors: InputError[] } {
  const folders: string[] = [];
  const files: string[] = [];
  const errors: InputError[] = [];
  for (const path of new Set(paths)) {
    const stats = statOrError(path);
    if (stats instanceof InputError) errors.push(stats);
    else if (stats.isDirectory()) folders.push(path);
    else if (stats.isFile()) files.push(path);
    else errors.push(new InputError(path, "neither a file nor a folder"));
  }
  return { folders, files, errors };
}

function statOrError(path: string): Stats | InputError {
  try {
    return statSync(path);
  } catch (error) {
    if (errorCode(error) !== "ENOENT") return unreadable(path, error);
    const hint = path.includes("*") ? " (patterns are not expanded: name the folder)" : "";
    return new InputError(path, `no such file or folder${hint}`);
  }
}
