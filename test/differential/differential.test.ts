/**
 * Holds the static checker against the runtime. KMAP_PROGRAMS and KMAP_SEED ask for a longer or other run,
 * and KMAP_KEEP names a folder for every program on which the two disagree.
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { analyze } from "../../src/analyzer/index.js";
import { workspace } from "../support/workspace.js";
import { violationsOf } from "./execute.js";
import { programs } from "./generate.js";
import { printC } from "./print-c.js";
import { printTypeScript } from "./print-typescript.js";
import type { Program } from "./program.js";

const COUNT = Number(process.env.KMAP_PROGRAMS ?? 100);
const SEED = Number(process.env.KMAP_SEED ?? 1);
const BATCH = 250;
const MAX_FALSE_ALARM_RATE = 0.001;

const LANGUAGES = [
  { language: "typescript", extension: "ts", print: printTypeScript },
  { language: "c", extension: "c", print: printC },
] as const;

/** What the checker and the runtime each say of the programs. */
async function* compare(sample: Program[], { extension, print }: (typeof LANGUAGES)[number]) {
  for (let start = 0; start < sample.length; start += BATCH) {
    const batch = sample
      .slice(start, start + BATCH)
      .map((program, n) => ({ program, file: `${n}.${extension}`, source: print(program) }));
    const cwd = workspace(Object.fromEntries(batch.map(({ file, source }) => [file, source])));
    const report = await analyze({ paths: ["."], cwd, rules: { "no-deprecated": "off" } });
    expect(report.errors).toEqual([]);
    for (const { program, file, source } of batch) {
      const { rules, slots } = await violationsOf(program);
      const found = report.findings
        .filter((finding) => finding.file === file)
        .map(({ rule, line }) => `${rule}:${line}`);
      const mappings = report.mappings.filter((mapping) => mapping.file === file);
      const lines = source.split("\n");
      const isVerified = (slot: number): boolean => {
        const own = mappings.filter(({ line }) =>
          new RegExp(`\\b(p|dense|sparse)${slot}\\b`).test(lines[line - 1]!),
        );
        // A mapping that `withPage` makes and ends has its entry there.
        const entries = own.length > 0 ? own : mappings.filter((mapping) => mapping.function === "withPage");
        return entries.every(({ verdict }) => verdict === "verified");
      };
      const flattered = [...slots].filter(isVerified);
      const evidence = `${source}// runtime: ${[...rules]}; static: ${found}; faulted but verified: ${flattered}\n`;
      yield {
        evidence,
        isWrong: rules.size > 0,
        isFlagged: found.length > 0,
        faulted: slots.size,
        flattered,
        mappings,
      };
    }
  }
}

/** The shortest, which is the one to read first. */
function keep(name: string, extension: string, results: { evidence: string }[]): string | undefined {
  const sources = results.map(({ evidence }) => evidence).sort((a, b) => a.length - b.length);
  const folder = process.env.KMAP_KEEP;
  if (folder) {
    mkdirSync(folder, { recursive: true });
    sources.forEach((source, n) => writeFileSync(join(folder, `${name}-${n}.${extension}`), source));
  }
  return sources[0];
}

describe.each(LANGUAGES)("in $language", (setting) => {
  const { language, extension } = setting;

  it.each(["plain", "hard"])(
    "the checker agrees with the runtime on %s programs",
    { timeout: 60_000 + COUNT * 1000 },
    async (kind) => {
      const results = [];
      for await (const result of compare(
        fc.sample(programs(language, kind === "hard"), { seed: SEED, numRuns: COUNT }),
        setting,
      ))
        results.push(result);
      const clean = results.filter(({ isWrong }) => !isWrong);
      const falseAlarms = clean.filter(({ isFlagged }) => isFlagged);
      const missed = results.filter(({ isWrong, isFlagged }) => isWrong && !isFlagged);
      const looksClean = missed.filter(({ mappings }) =>
        mappings.every(({ verdict }) => verdict === "verified"),
      );
      const flattered = results.filter(
        (result) => result.flattered.length > 0 || looksClean.includes(result),
      );
      const mappings = results.flatMap((result) => result.mappings);
      const unverified = mappings.filter(({ verdict }) => verdict === "unverified").length;
      console.info(
        `${language}, ${kind}: ${COUNT - clean.length} wrong programs, ${missed.length} without a finding, ` +
          `${flattered.length} with a faulted mapping verified; ${clean.length} clean ones, ${falseAlarms.length} flagged; ` +
          `${unverified} of ${mappings.length} mappings unverified`,
      );

      expect.soft(keep(`${kind}-verified`, extension, flattered)).toBeUndefined();
      expect
        .soft(falseAlarms.length, keep(`${kind}-flagged`, extension, falseAlarms))
        .toBeLessThanOrEqual(clean.length * MAX_FALSE_ALARM_RATE);
      const shortestMiss = keep(`${kind}-missed`, extension, missed);
      if (kind === "plain") expect.soft(shortestMiss).toBeUndefined();
      // The generator has to give plenty of each for the comparison to mean something.
      else expect(unverified).toBeGreaterThan(0);
      expect(Math.min(clean.length, results.filter(({ faulted }) => faulted > 0).length)).toBeGreaterThan(
        COUNT / 6,
      );
    },
  );
});
