// Applies edits that change no behaviour to every file of a Linux tree that maps, and compares the findings.
// Usage: node bench/stability.js TREE
import { withBranches, withWrappedCalls, wrappers } from "./edits.js";
import { findingsBeyond, reportOn, reportOnChanged, sourcesOf } from "./tree.js";

const [tree] = process.argv.slice(2);
if (!tree) {
  console.error("Usage: node bench/stability.js TREE");
  process.exit(2);
}

const sources = sourcesOf(tree, /\bk(un)?map\w*\(/);
const changed = new Map(
  sources.map(({ file, text }) => [file, withWrappedCalls(withBranches(text, "c", 10))]),
);
changed.set("lib/wrappers/wrappers.c", wrappers("c", 6));

const [before, after] = [reportOn(tree), reportOnChanged(tree, changed)];
const [lost, gained] = [findingsBeyond(before, after), findingsBeyond(after, before)];
for (const [change, findings] of Object.entries({ lost, gained })) {
  for (const { file, line, rule } of findings) console.log(`${change}: ${file}:${line} ${rule}`);
}
console.log(`${before.findings.length} findings: ${lost.length} lost, ${gained.length} gained`);
