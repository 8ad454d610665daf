import { execFileSync } from "node:child_process";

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
