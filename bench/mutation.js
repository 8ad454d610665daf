// Mutation recall on a Linux tree: breaks one unmap in each file that has one, and counts the new findings.
// Usage: node bench/mutation.js TREE [SEED]. The tree is only read: mutants go in through standard input.
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

const ROOT = join(import.meta.dirname, "..");
const COMMAND = join(ROOT, JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).bin["kmap-lint"]);
const UNMAP = /^(\s+)(kunmap(?:_local|_atomic)?|folio_release_kmap|unmap_and_put_page)\(.*\);\s*$/;

/** Park and Miller's generator. */
function randomBelow(seed) {
  let state = seed;
  return (limit) => (state = (state * 48271) % 2147483647) % limit;
}

/** `kunmap` calls may come in any order, so swapping one breaks nothing. */
function mutationsOf(lines) {
  const callAt = (at) => UNMAP.exec(lines[at] ?? "");
  return lines.flatMap((line, at) => {
    const [own, next] = [callAt(at), callAt(at + 1)];
    if (!own) return [];
    const deletion = { kind: "delete", at, lines: [`${own[1]};`] };
    const isPair = next && next[1] === own[1] && ![own[2], next[2]].includes("kunmap");
    return isPair ? [deletion, { kind: "swap", at, lines: [lines[at + 1], line] }] : [deletion];
  });
}

function findings(tree, file, lines) {
  const flags = ["--format", "json", "--rule", "no-deprecated=off", "--stdin-filename", file];
  const input = Buffer.from(lines.join("\n"), "latin1");
  const { stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...flags], {
    cwd: tree,
    input,
    encoding: "utf8",
  });
  if (!stdout) throw new Error(`${file}: ${stderr}`);
  return JSON.parse(stdout).findings.map(({ rule, line }) => `${rule} ${line}`);
}

function isCaught(tree, file, lines, { at, lines: replacement }) {
  const after = findings(tree, file, lines.toSpliced(at, replacement.length, ...replacement));
  const before = after.length > 0 ? findings(tree, file, lines) : [];
  return after.some((finding) => !before.includes(finding));
}

const [tree, seed = "1"] = process.argv.slice(2);
if (!tree || !(Number(seed) >= 1)) {
  console.error("Usage: node bench/mutation.js TREE [SEED], with a seed of 1 or more");
  process.exit(2);
}

const below = randomBelow(Number(seed));
const files = readdirSync(tree, { recursive: true }).filter((file) => /\.[ch]$/.test(file));
const tally = { delete: { caught: 0, all: 0 }, swap: { caught: 0, all: 0 } };
for (const file of files.sort()) {
  const text = readFileSync(join(tree, file), "latin1");
  const lines = /kunmap|release_kmap|unmap_and_put_page/.test(text) ? text.split("\n") : [];
  const mutations = mutationsOf(lines);
  if (mutations.length === 0) continue;
  const mutation = mutations[below(mutations.length)];
  tally[mutation.kind].all++;
  if (isCaught(tree, file, lines, mutation)) tally[mutation.kind].caught++;
  else console.log(`missed: ${mutation.kind} ${file}:${mutation.at + 1}`);
}

const total = { caught: tally.delete.caught + tally.swap.caught, all: tally.delete.all + tally.swap.all };
for (const [kind, { caught, all }] of Object.entries({ ...tally, total })) {
  console.log(`${kind}: ${caught} of ${all} (${((100 * caught) / all).toFixed(1)}%)`);
}
