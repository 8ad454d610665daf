// Runs the command on Linux trees, and compares what it says with the lists in corpus/.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { compare, describe, disagreements } from "./corpus-list.js";

const USAGE = `Usage: npm run corpus -- [--update] [--save FILE | --report FILE] TREE...

  --update       Rewrite each tree's list. Labels are kept, and new findings are marked as unread
  --save FILE    Keep the command's JSON report of the one TREE
  --report FILE  Compare this report of the one TREE, and run nothing

Exit code: 0 no difference, 1 differences, 2 could not run.`;

const root = join(import.meta.dirname, "..");
const PAGE = "docs/kernel.md";

/** Such as "6.12". A point release shares the list of its series. */
function seriesOf(tree) {
  const makefile = readFileSync(join(tree, "Makefile"), "utf8");
  const [, version, level] = /^VERSION = (\d+)\nPATCHLEVEL = (\d+)$/m.exec(makefile) ?? [];
  if (version === undefined) throw new Error(`${tree} is not the top of a Linux tree`);
  return `${version}.${level}`;
}

function reportOn(tree) {
  const command = [join(root, "dist/src/cli/bin.js"), "--format", "json", "."];
  const { stdout, status, signal } = spawnSync(process.execPath, command, {
    cwd: tree,
    encoding: "utf8",
    maxBuffer: Infinity,
    stdio: ["ignore", "pipe", "inherit"],
  });
  if (!stdout) throw new Error(`the command gave no report on ${tree}, and ended with ${signal ?? status}`);
  return stdout;
}

/** Tells whether the tree's list and the page are as the report says. */
function checkTree(tree, { update, save, report }) {
  const series = seriesOf(tree);
  const path = join(root, "corpus", `linux-${series}.json`);
  const text = report ? readFileSync(report, "utf8") : reportOn(tree);
  if (save) writeFileSync(save, text);
  const stored = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : { counts: {}, findings: [] };
  const comparison = compare(stored, JSON.parse(text));
  const wrongRows = disagreements(readFileSync(join(root, PAGE), "utf8"), series, comparison.list);

  console.log(`Linux ${series}, beside ${relative(root, path)}`);
  for (const line of [...describe(comparison), ...wrongRows.map((row) => `${PAGE} ${row}`)]) {
    console.log(`  ${line}`);
  }
  if (update) writeFileSync(path, `${JSON.stringify(comparison.list, undefined, 2)}\n`);
  return (update || comparison.isSame) && wrongRows.length === 0;
}

try {
  const { values, positionals: trees } = parseArgs({
    options: { update: { type: "boolean" }, save: { type: "string" }, report: { type: "string" } },
    allowPositionals: true,
  });
  if (trees.length === 0 || ((values.save ?? values.report) && trees.length > 1)) throw new Error(USAGE);
  // npm starts a script at the top of the package, wherever it was typed.
  process.chdir(process.env.INIT_CWD ?? ".");
  if (!values.report) await import("./ready.js");
  const results = trees.map((tree) => checkTree(resolve(tree), values));
  process.exitCode = results.every(Boolean) ? 0 : 1;
} catch (error) {
  console.error(error.message);
  process.exitCode = 2;
}
