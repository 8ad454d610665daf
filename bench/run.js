// `npm run bench`: what the checker costs, as ratios to its peers. See docs/performance.md.
import { availableParallelism, cpus, totalmem } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { Missing } from "./measure.js";
import { C_ROWS } from "./rows/c.js";
import { RUNTIME_ROWS } from "./rows/runtime.js";
import { SCALING_ROWS } from "./rows/scaling.js";
import { TYPESCRIPT_ROWS } from "./rows/typescript.js";
import { HEADER, formatRow } from "./table.js";

const ROWS = { ...C_ROWS, ...TYPESCRIPT_ROWS, ...SCALING_ROWS, ...RUNTIME_ROWS };
const USAGE = `usage: npm run bench -- [--kernel FOLDER] [--runs N] [rows…]
rows: ${Object.keys(ROWS).join(" ")}`;

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { kernel: { type: "string" }, runs: { type: "string", default: "5" } },
  });
  const unknown = positionals.find((name) => !Object.hasOwn(ROWS, name));
  if (unknown) throw new Error(`there is no row "${unknown}"`);
  if (!/^[1-9]\d*$/.test(values.runs)) throw new Error("--runs takes a whole number from 1 up");
  const kernel = values.kernel ?? process.env.KERNEL_TREE;
  return {
    names: positionals.length > 0 ? positionals : Object.keys(ROWS),
    runs: Number(values.runs),
    // npm runs scripts in the package's folder, wherever it was called.
    kernel: kernel && resolve(process.env.INIT_CWD ?? ".", kernel),
  };
}

let options;
try {
  options = readArguments();
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exit(2);
}

const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${machine}, Node ${process.versions.node}; medians of ${options.runs}\n\n${HEADER}`);
const leftOut = [];
for (const name of options.names) {
  try {
    for (const row of ROWS[name](options)) console.log(formatRow(name, row));
  } catch (error) {
    if (!(error instanceof Missing)) throw error;
    leftOut.push(`\`${name}\` ${error.message}`);
  }
}
if (leftOut.length > 0) console.log(`\nNot measured:\n${leftOut.join("\n")}`);
