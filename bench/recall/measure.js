// How many of the bugs that the runtime finds in a program's mutants the analyzer finds too.
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { analyze } from "eslint-plugin-kmap/analyzer";
import { typeErrorsOf } from "./compiles.js";
import { callsLeadingTo, judge } from "./judge.js";
import { mutantsOf } from "./mutants.js";

/** Of a mapping's lifetime, that is, and not of offsets or of the preemption count alone. */
const isOfLifetime = (violation) => violation?.mappedAt !== undefined && violation.rule !== "no-page-overrun";

export function readProgram(folder) {
  const names = readdirSync(folder).filter((name) => name.endsWith(".ts"));
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

async function check(files) {
  const cwd = mkdtempSync(join(tmpdir(), "kmap-recall-"));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    const report = await analyze({ cwd, rules: { "no-deprecated": "off" } });
    if (report.errors.length > 0) throw new Error(`${report.errors[0].file}: ${report.errors[0].message}`);
    return report;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** The mutants that compile and break a rule when they run. The driver, main.ts, is not mutated. */
export async function* bugsOf(original) {
  const { violation, error } = await judge(original);
  const [typeError] = typeErrorsOf(original, Object.keys(original));
  const flaw = violation ?? error ?? typeError;
  if (flaw) throw new Error("the program is not correct", { cause: flaw });
  for (const [file, source] of Object.entries(original).filter(([name]) => name !== "main.ts")) {
    for (const { kind, line, text } of mutantsOf(source)) {
      const files = { ...original, [file]: text };
      const { violation } = await judge(files);
      if (isOfLifetime(violation) && typeErrorsOf(files, [file]).length === 0)
        yield { file, line, kind, files, violation };
    }
  }
}

/** A miss is silent if every mapping on the way to the violation is verified. */
export async function measure(folder) {
  const original = readProgram(folder);
  const { findings: falseAlarms, mappings } = await check(original);
  // Lines move in a mutant.
  const identify = ({ file, rule, function: name }) => `${file} ${name} ${rule}`;
  const known = new Set(falseAlarms.map(identify));

  let bugs = 0;
  const misses = [];
  for await (const { file, line, kind, files, violation } of bugsOf(original)) {
    bugs++;
    const report = await check(files);
    if (report.findings.some((finding) => !known.has(identify(finding)))) continue;
    const calls = await callsLeadingTo(files, violation);
    const isSaid = report.mappings.some(
      (each) => each.verdict !== "verified" && calls.has(`${each.file}:${each.line}`),
    );
    misses.push({ file, line, kind, rule: violation.rule, isSilent: !isSaid });
  }
  const lines = Object.values(original).join("").split("\n").length - 1;
  return { lines, bugs, misses, falseAlarms, mappings };
}
