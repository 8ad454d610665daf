/** Lists the source files below a folder. */
import { type Dirent, existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { dirname, join, posix, sep } from "node:path";
import type { InputError } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import { decode } from "./encoding.js";
import { UsageError, unreadable } from "../errors.js";
import { folderWith, languageOf, relativePath } from "./paths.js";
import { gitList } from "./git.js";
import { IgnoreList } from "./ignore-list.js";

const NEVER_ENTERED = new Set(["node_modules", ".git"]);
/** Emacs marks a file with unsaved changes by a link that leads nowhere. */
const EDITOR_LOCK_PREFIX = ".#";

export interface Listing {
  readonly files: string[];
  /** Symbolic links to source files. Links to folders are not followed, so none can loop. */
  readonly links: string[];
  readonly errors: InputError[];
}

interface GitScope {
  /** Innermost first, which is the order in which they count. */
  readonly lists: readonly IgnoreList[];
  /** The top of the git work tree, if there is one. */
  readonly checkout?: string;
  /** The folder itself is ignored, so only what git tracks counts. */
  readonly isIgnored?: boolean;
}

export interface FolderEntry {
  readonly name: string;
  /** Undefined for a device, a pipe or a socket. */
  readonly kind: "folder" | "file" | "link" | undefined;
}

function kindOf(entry: Dirent): FolderEntry["kind"] {
  if (entry.isDirectory()) return "folder";
  if (entry.isFile()) return "file";
  return entry.isSymbolicLink() ? "link" : undefined;
}

/** Those of a folder's entries that a walk looks at. */
export function readFolder(folder: string): FolderEntry[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() || entry.name.startsWith(".git") || languageOf(entry.name))
    .map((entry) => ({ name: entry.name, kind: kindOf(entry) }));
}

export function listFolder(root: string, ignored: readonly IgnoreList[], read = readFolder): Listing {
  const listing = new Walk(ignored, true, read).from(root);
  // Whoever names a folder that git ignores altogether wants it checked all the same.
  const isEmpty = listing.files.length + listing.links.length === 0;
  return isEmpty ? new Walk(ignored, false, read).from(root) : listing;
}

class Walk {
  readonly #listing: Listing = { files: [], links: [], errors: [] };
  readonly #tracked = new Map<string, ReadonlySet<string>>();

  constructor(
    private readonly ignored: readonly IgnoreList[],
    private readonly followsGitignore: boolean,
    private readonly read: typeof readFolder,
  ) {}

  from(root: string): Listing {
    this.#visit(root, this.#scopeAbove(root, folderWith(".git", root)));
    return this.#listing;
  }

  #scopeAbove(folder: string, checkout: string | undefined): GitScope {
    if (checkout === undefined || folder === checkout) return { lists: [], checkout };
    const parent = dirname(folder);
    const outer = this.#scopeAbove(parent, checkout);
    return existsSync(join(parent, ".gitignore")) ? this.#withGitignore(parent, outer) : outer;
  }

  #withGitignore(folder: string, scope: GitScope): GitScope {
    if (!this.followsGitignore) return scope;
    const path = join(folder, ".gitignore");
    try {
      const patterns = decode(readFileSync(path)).split(/\r?\n/);
      // Debian's kernel source has a `/*` that was meant for the packagers' repository.
      const meant = scope.checkout ? patterns : patterns.filter((pattern) => pattern !== "/*");
      return { ...scope, lists: [new IgnoreList(folder, meant), ...scope.lists] };
    } catch (error) {
      this.#listing.errors.push(unreadable(path, error));
      return scope;
    }
  }

  #visit(folder: string, outer: GitScope): void {
    const entries = this.#entriesOf(folder);
    let scope: GitScope = entries.some(({ name }) => name === ".git")
      ? { lists: [], checkout: folder }
      : outer;
    if (entries.some(({ name, kind }) => name === ".gitignore" && kind === "file")) {
      scope = this.#withGitignore(folder, scope);
    }
    const prefix = folder.endsWith(sep) ? folder : folder + sep;
    for (const { name, kind } of entries) {
      const isFolder = kind === "folder";
      if (isFolder ? NEVER_ENTERED.has(name) : languageOf(name) === undefined) continue;
      const path = prefix + name;
      if (isIgnored(this.ignored, path, name, isFolder)) continue;
      const isGitignored = scope.isIgnored ?? isIgnored(scope.lists, path, name, isFolder);
      if (isGitignored && !this.#isTracked(path, scope)) continue;
      if (isFolder) this.#visit(path, isGitignored ? { ...scope, isIgnored: true } : scope);
      else if (kind === "file") this.#listing.files.push(path);
      else if (kind === "link" && !name.startsWith(EDITOR_LOCK_PREFIX)) this.#addLink(path);
    }
  }

  #isTracked(path: string, { checkout }: GitScope): boolean {
    if (checkout === undefined) return false;
    return memo(this.#tracked, checkout, () => trackedSources(checkout)).has(relativePath(checkout, path));
  }

  #entriesOf(folder: string): FolderEntry[] {
    try {
      return this.read(folder);
    } catch (error) {
      this.#listing.errors.push(unreadable(folder, error));
      return [];
    }
  }

  #addLink(path: string): void {
    try {
      if (statSync(path).isFile()) this.#listing.links.push(path);
    } catch (error) {
      this.#listing.errors.push(unreadable(path, error));
    }
  }
}

/** The source files that git tracks, and the folders that hold them. None if git cannot say. */
function trackedSources(checkout: string): Set<string> {
  const tracked = new Set<string>();
  try {
    for (const file of gitList(checkout, ["ls-files", "-z"]).filter(languageOf)) {
      for (let path = file; !tracked.has(path); path = posix.dirname(path)) tracked.add(path);
    }
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
  }
  return tracked;
}

function isIgnored(lists: readonly IgnoreList[], path: string, name: string, isFolder: boolean): boolean {
  for (const list of lists) {
    const verdict = list.judge(path, name, isFolder);
    if (verdict !== undefined) return verdict;
  }
  return false;
}
