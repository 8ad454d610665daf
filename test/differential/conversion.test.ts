/** Converts random correct programs, and runs both versions. KMAP_PROGRAMS and KMAP_SEED ask for a longer or other run. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import ts from "typescript";
import { expect, test } from "vitest";
import * as runtime from "../../src/runtime/index.js";
import { diagnose, offersOf } from "../rules/support/lint.js";
import { kmapLint } from "../support/command.js";
import { workspace } from "../support/workspace.js";
import { deprecatedPrograms } from "./deprecated-programs.js";

const COUNT = Number(process.env.KMAP_PROGRAMS ?? 40);
const SEED = Number(process.env.KMAP_SEED ?? 1);
const SCHEDULES = 6;
const COMPILER_OPTIONS = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
const DEPRECATED_CALL = /\bkmap(?:_atomic)?\(/g;

/** The distinct results of a program over the schedules, or the violation that one of them meets. */
async function resultsOf(text: string): Promise<string[]> {
  const { outputText } = ts.transpileModule(text, { compilerOptions: COMPILER_OPTIONS });
  const load = new Function("exports", "require", outputText);
  const results = new Set<string>();
  const run = async () => {
    const module: { main?: () => Promise<number[]> } = {};
    load(module, () => runtime);
    results.add(String(await module.main!()));
  };
  await runtime
    .explore(run, { seeds: SCHEDULES, shrink: false })
    .catch((error) => results.add(`failed: ${error}`));
  return [...results];
}

test(
  "a fix or a suggestion changes no byte and brings no violation",
  { timeout: 60_000 + COUNT * 1000 },
  async () => {
    const programs = fc.sample(deprecatedPrograms, { seed: SEED, numRuns: COUNT });
    const cwd = workspace(Object.fromEntries(programs.map((text, n) => [`${n}.ts`, text])));
    await kmapLint(cwd, ["--fix"]);
    const tally = { calls: 0, left: 0, suggestions: 0 };
    for (const [n, original] of programs.entries()) {
      const expected = await resultsOf(original);
      expect(expected, original).toEqual([expect.stringMatching(/^[\d,]+$/)]);

      const text = readFileSync(join(cwd, `${n}.ts`), "utf8");
      const left = await diagnose({ language: "typescript", text }, "no-deprecated");
      const suggested = left.filter(({ rule }) => rule === "no-deprecated").flatMap(offersOf);
      for (const version of [text, ...suggested.map((offer) => offer.text)])
        if (version !== original) expect(await resultsOf(version), version).toEqual(expected);
      tally.calls += original.match(DEPRECATED_CALL)?.length ?? 0;
      tally.left += text.match(DEPRECATED_CALL)?.length ?? 0;
      tally.suggestions += suggested.length;
    }
    console.info(tally);
    // The comparison means something only with plenty of conversions, refusals and suggestions.
    expect(Math.min(tally.left, tally.calls - tally.left)).toBeGreaterThan(tally.calls / 5);
    expect(tally.suggestions).toBeGreaterThan(0);
  },
);
