/** Decides which C files are known when a file is checked: those under its root, whatever was asked for. */
import { existsSync, readdirSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, join, sep } from "node:path";
import { groupBy, memo } from "../../util/maps.js";
import { withCachedFolders } from "../cache/folders.js";
import { CacheEntry } from "../cache/store.js";
import { isWithin, languageOf, realPath } from "../files/paths.js";
import { type Listing, listFolder } from "../files/walk.js";
import type { LanguageRequest } from "../language.js";

export type RootOptions = Pick<LanguageRequest, "root" | "kernel" | "configFolder" | "cwd" | "cache">;

/** Files that are checked together. */
export interface Project {
  readonly root: string | undefined;
  readonly requested: readonly string[];
  /** The files whose definitions they may use, themselves included. Sorted. */
  readonly known: readonly string[];
}

const has = (folder: string, ...names: string[]): boolean =>
  names.every((name) => existsSync(join(folder, name)));

const isKernelTop = (folder: string): boolean => has(folder, "include/linux", "arch", "Kconfig");

/** A part of a kernel tree. `/usr` has `include/linux` too. */
const isKernelExcerpt = (folder: string): boolean => has(folder, "include/linux") && !has(folder, "bin");

/** The home folder, the temporary folder and those above them hold many things, and are no project. */
function isTooBroad(folder: string): boolean {
  return [homedir(), tmpdir()].some((broad) => isWithin(realPath(folder), realPath(broad)));
}

/** Gives a function that finds the nearest folder, from its argument upwards, that passes `test`. */
function nearest(test: (folder: string) => boolean): (folder: string) => string | undefined {
  const found = new Map<string, string | undefined>();
  const find = (folder: string): string | undefined =>
    memo(found, folder, () => {
      if (test(folder)) return folder;
      return folder === dirname(folder) ? undefined : find(dirname(folder));
    });
  return find;
}

function sourcesBeside(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isFile() && languageOf(entry.name) === "c")
      .map(({ name }) => join(folder, name));
  } catch {
    // Nobody asked for this folder, so its being unreadable is no error.
    return [];
  }
}

class Roots {
  private readonly kernelAround = nearest(isKernelTop);
  private readonly excerptAround = nearest(isKernelExcerpt);
  private readonly checkoutAround = nearest((folder) => has(folder, ".git"));
  private readonly roots = new Map<string, string | undefined>();
  private readonly listings = new Map<string, readonly string[]>();

  constructor(private readonly options: RootOptions) {}

  rootOf(path: string): string | undefined {
    const folder = dirname(path);
    const { root, configFolder, cwd } = this.options;
    return memo(
      this.roots,
      folder,
      () =>
        root ??
        this.kernelAround(folder) ??
        [configFolder, this.checkoutAround(folder), this.excerptAround(folder), cwd].find(
          (candidate) => candidate !== undefined && isWithin(candidate, folder) && !isTooBroad(candidate),
        ),
    );
  }

  /** A kernel tree below a root that the user did not choose is a project of its own. */
  sourcesUnder(root: string | undefined): readonly string[] {
    if (root === undefined) return [];
    return memo(this.listings, root, () => {
      const { files, links } = this.list(root);
      const sources = files.filter((path) => languageOf(path) === "c");
      const isOutside = (link: string): boolean => !realPath(link).startsWith(realPath(root) + sep);
      sources.push(...links.filter((link) => languageOf(link) === "c" && isOutside(link)));
      const isWhole = root === this.options.root || root === this.options.kernel || this.kernelAround(root);
      return isWhole ? sources : sources.filter((path) => !this.kernelAround(dirname(path)));
    });
  }

  private list(root: string): Listing {
    const { cache } = this.options;
    if (!cache) return listFolder(root, []);
    return withCachedFolders(new CacheEntry(cache.folder, ["folders", root]), (read) =>
      listFolder(root, [], read),
    );
  }
}

export function projectsOf(files: readonly string[], options: RootOptions): Project[] {
  const roots = new Roots(options);
  return Array.from(
    groupBy(files, (path) => roots.rootOf(path)),
    ([root, requested]) => {
      const known = new Set([...roots.sourcesUnder(root), ...roots.sourcesUnder(options.kernel)]);
      // These are outside the root, or ignored by git.
      const strays = requested.filter((path) => !known.has(path));
      const beside = [...new Set(strays.map((path) => dirname(path)))].flatMap(sourcesBeside);
      for (const path of root === undefined ? files : strays) known.add(path);
      for (const path of beside) known.add(path);
      return { root, requested, known: [...known].sort() };
    },
  );
}
