/** Small questions about paths and the disk. */
import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Language } from "../../ir/source.js";

export const EXTENSIONS = ".ts, .mts, .cts, .tsx, .js, .mjs, .cjs, .jsx, .c or .h";

export function languageOf(path: string): Language | undefined {
  if (path.endsWith(".c") || path.endsWith(".h")) return "c";
  return /\.(?:[cm]?[jt]s|[jt]sx)$/.test(path) ? "typescript" : undefined;
}

/** With forward slashes on every system, as reports, baselines and ignore patterns want it. */
export function relativePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, "/") || ".";
}

export function isWithin(folder: string, path: string): boolean {
  const way = relativePath(folder, path);
  return way !== ".." && !way.startsWith("../") && !isAbsolute(way);
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/** The one path, or the innermost folder that holds them all. */
export function commonPath([first = "", ...others]: readonly string[]): string {
  let common = first;
  for (const path of others) {
    while (!isWithin(common, path) && common !== dirname(common)) common = dirname(common);
  }
  return common;
}

/** The nearest folder, from `start` upwards, that has an entry called `name`. */
export function folderWith(name: string, start: string): string | undefined {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, name))) return folder;
    if (folder === dirname(folder)) return undefined;
  }
}

/** Gives `path` back if it is not on disk. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** Follows links to folders, but not one to a file. The end of `path` need not exist. */
export function withRealFolders(path: string): string {
  if (isFolder(path) || path === dirname(path)) return realPath(path);
  return join(withRealFolders(dirname(path)), basename(path));
}

/**
 * Makes a user's path absolute. In a checkout that is reached through a link, `$PWD` is not the
 * process's name for the working folder, and patterns and reports must not depend on which was typed.
 */
export function locate(cwd: string, given: string): string {
  const path = resolve(cwd, given);
  if (isWithin(cwd, path)) return path;
  const [real, realCwd] = [withRealFolders(path), realPath(cwd)];
  if (isWithin(realCwd, real)) return join(cwd, relative(realCwd, real));
  return isAbsolute(given) && cwd === realCwd ? real : path;
}

/** Unlike `localeCompare`, the same on every machine. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
