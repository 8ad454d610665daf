/** Asks git how the work tree differs from where its branch left a ref. */
import { basename, dirname, join, resolve } from "node:path";
import { UsageError } from "../../analyzer/errors.js";
import { decode } from "../../analyzer/files/encoding.js";
import { git, gitList } from "../../analyzer/files/git.js";
import { folderWith, realPath, relativePath, withRealFolders } from "../../analyzer/files/paths.js";
import { memo } from "../../util/maps.js";

/** What a path was at the base. */
type Before =
  | { readonly kind: "absent" | "link-or-submodule" }
  | { readonly kind: "file"; readonly repository: string; readonly blob: string };

const ABSENT: Before = { kind: "absent" };

/** Committed, edited, deleted and new files. Git knows them by their real folder, which a user's path need not be. */
export class Changes {
  readonly #repositories: readonly string[];
  readonly #before: ReadonlyMap<string, Before>;
  readonly #realFolders = new Map<string, string>();
  readonly #texts = new Map<string, string>();

  /** Asks the repository of each of `paths`. */
  constructor(ref: string, paths: readonly string[], cwd: string) {
    this.#repositories = [...new Set(paths.map((path) => repositoryOf(path, cwd)))];
    this.#before = new Map(this.#repositories.flatMap((repository) => changesIn(repository, ref)));
  }

  /** The real paths that git lists. */
  get paths(): string[] {
    return [...this.#before.keys()];
  }

  /** Whether `textBefore` can tell what every path held. */
  get isReversible(): boolean {
    return [...this.#before.values()].every(({ kind }) => kind !== "link-or-submodule");
  }

  readonly has = (path: string): boolean => this.#beforeOf(path) !== undefined;

  /** A file that git ignores is listed as no change, and yet no commit has it. */
  knownToGit(paths: readonly string[]): string[] {
    const tracked = new Set(
      this.#repositories.flatMap((repository) =>
        gitList(repository, ["ls-files", "-z", "--recurse-submodules"]).map((name) => join(repository, name)),
      ),
    );
    return paths.filter((path) => tracked.has(this.#realPath(path)));
  }

  existedBefore(path: string): boolean {
    return this.#beforeOf(path)?.kind === "file";
  }

  /** For a path that has changed. Undefined if there was no such file. */
  textBefore(path: string): string | undefined {
    const before = this.#beforeOf(path);
    if (before?.kind !== "file") return undefined;
    return memo(this.#texts, before.blob, () =>
      decode(git(before.repository, ["cat-file", "blob", before.blob])),
    );
  }

  #beforeOf(path: string): Before | undefined {
    const real = this.#realPath(path);
    const own = this.#before.get(real);
    // Of a submodule or a nested repository, git names only the folder.
    for (let folder = dirname(real); !own && folder !== dirname(folder); folder = dirname(folder)) {
      if (this.#before.has(folder)) return ABSENT;
    }
    return own;
  }

  #realPath(path: string): string {
    const folder = dirname(path);
    return join(
      memo(this.#realFolders, folder, () => withRealFolders(folder)),
      basename(path),
    );
  }
}

function repositoryOf(path: string, cwd: string): string {
  const root = folderWith(".git", realPath(path));
  if (root !== undefined) return root;
  throw new UsageError(`${relativePath(cwd, path)} is not in a git repository`);
}

function changesIn(repository: string, ref: string): [string, Before][] {
  const added = (...args: string[]): [string, Before][] =>
    gitList(repository, ["ls-files", "-z", ...args]).map((name) => [resolve(repository, name), ABSENT]);
  const untracked = added("--others", "--exclude-standard");
  // A pre-commit hook also runs for the first commit, when every file is new.
  if (ref === "HEAD" && !hasCommit(repository)) return [...added(), ...untracked];
  const noBase = `"${ref}" is unknown to git or shares no history with HEAD; a shallow clone may lack it`;
  const base = git(repository, ["merge-base", "--end-of-options", ref, "HEAD"], noBase).toString().trim();
  return [...untracked, ...differencesFrom(base, repository)];
}

function differencesFrom(base: string, repository: string): [string, Before][] {
  const fields = gitList(repository, ["diff", "--raw", "--no-abbrev", "--no-renames", "-z", base, "--"]);
  const differences: [string, Before][] = [];
  for (let at = 0; at < fields.length; at += 2) {
    const [mode = "", , blob = ""] = fields[at]?.split(" ") ?? [];
    const other: Before = mode === ":000000" ? ABSENT : { kind: "link-or-submodule" };
    const before: Before = mode.startsWith(":100") ? { kind: "file", repository, blob } : other;
    differences.push([resolve(repository, fields[at + 1] ?? ""), before]);
  }
  return differences;
}

function hasCommit(repository: string): boolean {
  return git(repository, ["rev-list", "--max-count=1", "--ignore-missing", "HEAD", "--"]).length > 0;
}
