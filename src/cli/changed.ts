/** Asks git which files have changed. */
import { spawnSync } from "node:child_process";
import { basename, dirname, join, resolve } from "node:path";
import { UsageError, causeOf } from "../analyzer/errors.js";
import { folderWith, realPath, relativePath } from "../analyzer/files/paths.js";
import { memo } from "../util/maps.js";

/**
 * Gives a test for files that differ from where the branch left `ref`: committed, edited, deleted or
 * new. It asks the repository of each of `paths`.
 */
export function changedSince(ref: string, paths: readonly string[], cwd: string): (path: string) => boolean {
  const roots = new Set(paths.map((path) => repositoryOf(path, cwd)));
  const changed = new Set([...roots].flatMap((root) => changedIn(root, ref)));
  // Git knows files by their real folder, which the user's path to them need not be.
  const realFolders = new Map<string, string>();
  // Of a submodule or a nested repository, git names only the folder.
  const isListed = (path: string): boolean =>
    changed.has(path) || (path !== dirname(path) && isListed(dirname(path)));
  return (path) => {
    const folder = dirname(path);
    const real = memo(realFolders, folder, () => realPath(folder));
    return isListed(join(real, basename(path)));
  };
}

function repositoryOf(path: string, cwd: string): string {
  const root = folderWith(".git", realPath(path));
  if (root !== undefined) return root;
  throw new UsageError(`--changed-since: ${relativePath(cwd, path)} is not in a git repository`);
}

function changedIn(root: string, ref: string): string[] {
  const list = (...args: string[]): string[] =>
    git(root, args, `git ${args[0]} failed`)
      .split("\0")
      .flatMap((name) => (name ? [resolve(root, name)] : []));
  const untracked = list("ls-files", "--others", "--exclude-standard", "-z");
  // A pre-commit hook also runs for the first commit, when every file is new.
  if (ref === "HEAD" && !hasCommit(root)) return [...list("ls-files", "-z"), ...untracked];
  const noBase = `"${ref}" is unknown to git or shares no history with HEAD; a shallow clone may lack it`;
  const base = git(root, ["merge-base", "--end-of-options", ref, "HEAD"], noBase).trim();
  return [...list("diff", "--name-only", "--no-renames", "-z", base, "--"), ...untracked];
}

function hasCommit(root: string): boolean {
  return spawnSync("git", ["rev-parse", "--quiet", "--verify", "HEAD"], { cwd: root }).status === 0;
}

function git(root: string, args: readonly string[], failure: string): string {
  const { error, status, stdout, stderr } = spawnSync("git", args, {
    cwd: root,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (error) throw new UsageError(`--changed-since: cannot run git: ${causeOf(error)}`);
  if (status === 0) return stdout;
  const [detail] = stderr.split("\n");
  throw new UsageError(`--changed-since: ${failure}${detail ? ` (${detail})` : ""}`);
}
