import { UsageError, causeOf } from "../errors.js";

/** Gives what git prints. `failure` says what it means if git fails. */
export function git(folder: string, args: readonly string[], failure = `git ${args[0]} failed`): Buffer {
  // Loaded here, since few runs need it.
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  // A repository's own settings could name a program to run as its monitor.
  const command = ["-c", "core.fsmonitor=", ...args];
  const { error, status, stdout, stderr } = spawnSync("git", command, { cwd: folder, maxBuffer: Infinity });
  if (error) throw new UsageError(`cannot run git: ${causeOf(error)}`);
  if (status === 0) return stdout;
  const [detail] = stderr.toString().split("\n");
  throw new UsageError(`${failure}${detail ? ` (${detail})` : ""}`);
}

/** For a command that has been given `-z`. */
export function gitList(folder: string, args: readonly string[]): string[] {
  return git(folder, args).toString().split("\0").slice(0, -1);
}
