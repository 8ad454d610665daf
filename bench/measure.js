// Runs commands side by side, and takes the median of what each costs.
import { spawnSync } from "node:child_process";
import { devNull } from "node:os";
import { join } from "node:path";
import { performance } from "node:perf_hooks";

export const ROOT = join(import.meta.dirname, "..");

/** A tool or input that is not there. The message says how to get it. */
export class Missing extends Error {}

export function requireTool(tool, howToInstall) {
  if (spawnSync(tool, ["--version"]).status !== 0) throw new Missing(`needs \`${tool}\`: ${howToInstall}`);
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const node = (cwd, ...args) => ({ cwd, argv: [process.execPath, ...args] });

/** `expect` is text that the output must hold: a run that did no work would look fast. */
export function kmapLint(cwd, expect, ...args) {
  return { ...node(cwd, join(ROOT, "dist/src/cli/bin.js"), ...args), expect, statuses: [0, 1] };
}

/** Node cannot tell a child's peak memory, so GNU time does. */
const TIME = process.platform === "darwin" ? "gtime" : "time";

/** NODE_EXTRA_CA_CERTS alone doubles the time of `node -e 0`, and a locale may slow grep down. */
const ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("NODE_"))),
  LC_ALL: "C",
};

/** `prepare` is not timed. Without `cacheHome` a command has no cache, and never the user's own. */
export function runOnce({ argv, cwd, expect = "", statuses = [0], cacheHome = devNull, prepare }) {
  prepare?.();
  const started = performance.now();
  const { error, status, stdout, stderr } = spawnSync(TIME, ["--format", "\n%U %S %M", ...argv], {
    cwd,
    env: { ...ENV, XDG_CACHE_HOME: cacheHome },
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  const seconds = (performance.now() - started) / 1000;
  if (error) throw new Missing(`needs GNU time: apt install time, or brew install gnu-time`);
  if (!statuses.includes(status) || !stdout.includes(expect)) {
    throw new Error(`${argv.join(" ")} exited with ${status}, and printed:\n${stdout.slice(-2000)}${stderr}`);
  }
  const [user, system, kibibytes] = stderr.trimEnd().split("\n").at(-1).split(" ").map(Number);
  return { seconds, cpuSeconds: user + system, mebibytes: kibibytes / 1024, stdout };
}

export function medianCost(samples) {
  const of = (key) => median(samples.map((sample) => sample[key]));
  return { seconds: of("seconds"), cpuSeconds: of("cpuSeconds"), mebibytes: of("mebibytes") };
}

/** The commands take turns, so that a busy moment hits all alike. A first round fills the page cache. */
export function sideBySide(commands, runs, warmUp = commands) {
  for (const command of warmUp) runOnce(command);
  const rounds = Array.from({ length: runs }, () => commands.map(runOnce));
  return commands.map((_, at) => medianCost(rounds.map((round) => round[at])));
}
