import { execFileSync } from "node:child_process";
import { type Files, workspace, writeFiles } from "./workspace.js";

const SETTINGS = [
  "user.name=Test",
  "user.email=test@example.com",
  "commit.gpgsign=false",
  "core.autocrlf=false",
];

export function git(cwd: string, args: string[], input?: Buffer): void {
  const settings = SETTINGS.flatMap((setting) => ["-c", setting]);
  execFileSync("git", [...settings, ...args], { cwd, input, stdio: "pipe" });
}

export function commit(cwd: string, files: Files): void {
  writeFiles(cwd, files);
  git(cwd, ["add", "."]);
  git(cwd, ["commit", "--message", "change"]);
}

/** A repository on a branch that has just left `main`. */
export function branchFrom(files: Files): string {
  const cwd = workspace();
  git(cwd, ["init", "--initial-branch", "main"]);
  commit(cwd, files);
  git(cwd, ["switch", "--create", "topic"]);
  return cwd;
}
