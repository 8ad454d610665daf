/** Holds the static checker against the runtime. KMAP_PROGRAMS and KMAP_SEED ask for a longer or other run. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { analyze } from "../../src/analyzer/index.js";
import { violatedRules } from "./execute.js";
import { programs } from "./generate.js";
import { printC } from "./print-c.js";
import { printTypeScript } from "./print-typescript.js";

const COUNT = Number(process.env.KMAP_PROGRAMS ?? 300);
const SEED = Number(process.env.KMAP_SEED ?? 1);
const BATCH = 250;
const MAX_FALSE_ALARM_RATE = 0.005;

/** The rules that each source breaks, by the static checker, or "skipped". */
async function staticVerdicts(sources: string[], extension: string): Promise<Set<string>[]> {
  const cwd = mkdtempSync(join(tmpdir(), "kmap-differential-"));
  try {
    sources.forEach((source, n) => writeFileSync(join(cwd, `${n}.${extension}`), source));
    const { findings, skipped } = await analyze({ paths: ["."], cwd, rules: { "no-deprecated": "off" } });
    const verdicts = sources.map(() => new Set<string>());
    for (const { file, rule } of findings) verdicts[parseInt(file)]!.add(rule);
    for (const { file } of skipped) verdicts[parseInt(file)]!.add("skipped");
    return verdicts;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

describe.each([
  { language: "typescript", extension: "ts", print: printTypeScript },
  { language: "c", extension: "c", print: printC },
] as const)("random programs in $language", ({ language, extension, print }) => {
  it("get a finding if and only if some run violates a rule", { timeout: 60_000 + COUNT * 500 }, async () => {
    const sample = fc.sample(programs(language), { seed: SEED, numRuns: COUNT });
    const [missed, falseAlarms]: string[][] = [[], []];
    let clean = 0;
    for (let start = 0; start < COUNT; start += BATCH) {
      const batch = sample.slice(start, start + BATCH);
      const verdicts = await staticVerdicts(batch.map(print), extension);
      for (const [n, program] of batch.entries()) {
        const [violated, found] = [[...(await violatedRules(program))], [...verdicts[n]!]];
        const evidence = `// runtime: ${violated}; static: ${found}\n${print(program)}`;
        if (violated.length === 0) clean++;
        if (violated.length === 0 && found.length > 0) falseAlarms!.push(evidence);
        if (violated.length > 0 && found.every((rule) => rule === "skipped")) missed!.push(evidence);
      }
    }
    console.info(
      `${language}: ${COUNT - clean} wrong programs, ${missed!.length} missed; ` +
        `${clean} clean ones, ${falseAlarms!.length} flagged`,
    );

    const shortest = (sources: string[]) => sources.toSorted((a, b) => a.length - b.length)[0];
    expect.soft(shortest(missed!)).toBeUndefined();
    expect
      .soft(falseAlarms!.length, shortest(falseAlarms!))
      .toBeLessThanOrEqual(clean * MAX_FALSE_ALARM_RATE);
    // The generator has to give plenty of both for the comparison to mean something.
    expect(Math.min(clean, COUNT - clean)).toBeGreaterThan(COUNT / 5);
  });
});
