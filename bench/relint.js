// An editor's process: lints one file again after each edit, and prints what one lint costs.
import { readFileSync } from "node:fs";
import { performance } from "node:perf_hooks";
import { ESLint } from "eslint";
import { median } from "./measure.js";

const WARM_UP_EDITS = 50;
const EDITS = 50;

const [config, filePath] = process.argv.slice(2);
const eslint = new ESLint({ overrideConfigFile: config });
const text = readFileSync(filePath, "utf8");
const samples = [];
for (let edit = 0; edit < WARM_UP_EDITS + EDITS; edit++) {
  const [started, cpuBefore] = [performance.now(), process.cpuUsage()];
  const [{ messages }] = await eslint.lintText(`export const edit = ${edit};\n${text}`, { filePath });
  if (messages.length > 0) throw new Error(messages[0].message);
  const { user, system } = process.cpuUsage(cpuBefore);
  samples.push({ seconds: (performance.now() - started) / 1000, cpuSeconds: (user + system) / 1e6 });
}
const of = (key) => median(samples.slice(WARM_UP_EDITS).map((sample) => sample[key]));
console.log(JSON.stringify({ seconds: of("seconds"), cpuSeconds: of("cpuSeconds") }));
