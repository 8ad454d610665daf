// Mutation recall on a Linux tree: breaks one unmap in each file that has one, and counts the new findings.
// Usage: node bench/mutation.js TREE [SEED]
import { findingsBeyond, reportOn, reportOnChanged, sourcesOf } from "./tree.js";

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

/** The line on which the function around a line begins. */
function startOf(lines, at) {
  return lines.findLastIndex((line, before) => before < at && line.startsWith("{"));
}

/** A finding counts if it is new, and it or one of its notes lies in the file. */
function resultOf({ file, lines, at }, newFindings, mappings) {
  const isInFile = (place) => place.file === file;
  if (newFindings.some((finding) => [finding, ...(finding.notes ?? [])].some(isInFile))) return "found";
  const inFile = mappings.filter(isInFile);
  const inFunction = inFile.filter(({ line }) => startOf(lines, line - 1) === startOf(lines, at));
  // A helper that only unmaps has no mapping of its own.
  const concerned = inFunction.length > 0 ? inFunction : inFile;
  return concerned.some(({ verdict }) => verdict !== "verified") ? "not verified" : "missed";
}

const [tree, seed = "1"] = process.argv.slice(2);
if (!tree || !(Number(seed) >= 1)) {
  console.error("Usage: node bench/mutation.js TREE [SEED], with a seed of 1 or more");
  process.exit(2);
}

const below = randomBelow(Number(seed));
const mutants = sourcesOf(tree, /kunmap|release_kmap|unmap_and_put_page/).flatMap(({ file, text }) => {
  const lines = text.split("\n");
  const mutations = mutationsOf(lines);
  if (mutations.length === 0) return [];
  const { kind, at, lines: replacement } = mutations[below(mutations.length)];
  return { file, kind, at, lines: lines.toSpliced(at, replacement.length, ...replacement) };
});

// All mutants go into one run, since every run has to know the whole tree.
const report = reportOnChanged(tree, new Map(mutants.map(({ file, lines }) => [file, lines.join("\n")])));
const newFindings = findingsBeyond(report, reportOn(tree));
const tally = { found: 0, "not verified": 0, missed: 0 };
for (const mutant of mutants) {
  const result = resultOf(mutant, newFindings, report.mappings);
  tally[result]++;
  if (result !== "found") console.log(`${result}: ${mutant.kind} ${mutant.file}:${mutant.at + 1}`);
}
for (const [result, count] of Object.entries(tally)) {
  console.log(`${result}: ${count} of ${mutants.length} (${((100 * count) / mutants.length).toFixed(1)}%)`);
}
