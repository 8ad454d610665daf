// Recall on TypeScript programs, with the runtime as the judge. See docs/typescript.md.
// Usage: npm run build && node bench/recall/run.js [FOLDER…]
import { basename, join } from "node:path";
import { measure } from "./measure.js";

const PROGRAMS = [
  "../../examples/block-stack",
  "../../examples/net-driver",
  "../../examples/offload-engine",
  "programs/journal",
  "programs/log-index",
  "programs/scatter-cipher",
  "programs/swap-cache",
].map((folder) => join(import.meta.dirname, folder));
const COLUMNS = [
  "program",
  "lines",
  "bugs",
  "found",
  "missed while verified",
  "false alarms",
  "mappings verified",
];

const row = (cells) => console.log(`| ${cells.join(" | ")} |`);
const share = (part, whole) => `${part} of ${whole} (${Math.floor((100 * part) / whole)}%)`;

function printRow(name, results) {
  const all = (key) => results.flatMap((result) => result[key]);
  const sum = (key) => all(key).reduce((a, b) => a + b);
  const verified = all("mappings").filter(({ verdict }) => verdict === "verified");
  row([
    name,
    sum("lines"),
    sum("bugs"),
    share(sum("bugs") - all("misses").length, sum("bugs")),
    all("misses").filter(({ isSilent }) => isSilent).length,
    all("falseAlarms").length,
    share(verified.length, all("mappings").length),
  ]);
}

// A mutant may leave a promise behind that nobody awaits, or draw a warning from the runtime.
process.on("unhandledRejection", () => {});
process.removeAllListeners("warning");

const folders = process.argv.length > 2 ? process.argv.slice(2) : PROGRAMS;
const results = [];
row(COLUMNS);
row(COLUMNS.map(() => "---"));
for (const folder of folders) {
  results.push({ name: basename(folder), ...(await measure(folder)) });
  printRow(basename(folder), results.slice(-1));
}
printRow("all", results);

console.log();
for (const { name, misses, falseAlarms, mappings } of results) {
  const say = ({ file, line }, what) => console.log(`${name}/${file}:${line}: ${what}`);
  for (const miss of misses)
    say(miss, `${miss.isSilent ? "silently " : ""}missed ${miss.rule} (${miss.kind})`);
  for (const finding of falseAlarms) say(finding, `false alarm: ${finding.message}`);
  for (const mapping of mappings.filter(({ reason }) => reason))
    say(mapping, `unverified: ${mapping.reason.message}`);
}
