// Whatever the text, a run ends with findings, skipped functions or a refusal, and never with a crash.
import { readFileSync, readdirSync } from "node:fs";
import { extname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { type Report, analyze } from "../../src/analyzer/index.js";
import { Engine } from "../../src/engine/engine.js";
import { IMPORT, LEAKING } from "../support/samples.js";
import { ROOT, workspace } from "../support/workspace.js";

const MUTANTS_PER_FILE = Number(process.env.MUTANTS_PER_FILE ?? 30);
const TOKEN = /\s*(?:\w+|"[^"\n]*"|\/\/.*|\S)/g;

function crashesIn({ errors, skipped }: Report): unknown[] {
  const isCrash = (text: string): boolean => /internal error|call stack/i.test(text);
  return [
    ...errors.filter(({ message }) => isCrash(message)),
    ...skipped.filter(({ reason }) => isCrash(reason)),
  ];
}

function mutantsOf(text: string): string[] {
  const tokens = text.match(TOKEN) ?? [];
  const mutation = fc.record({
    kind: fc.constantFrom("cut", "duplicate", "delete"),
    at: fc.nat(tokens.length - 1),
    length: fc.integer({ min: 1, max: 6 }),
  });
  return fc
    .sample(fc.noBias(mutation), { seed: 1, numRuns: MUTANTS_PER_FILE })
    .map(({ kind, at, length }) => {
      if (kind === "cut") return tokens.slice(0, at).join("");
      if (kind === "delete") return tokens.toSpliced(at, length).join("");
      return tokens.toSpliced(at, 0, ...tokens.slice(at, at + length)).join("");
    });
}

describe.each(["fixtures/cases/ts", "fixtures/cases/c"])("mutants of %s", (suite) => {
  test.each(readdirSync(join(ROOT, suite)))("%s", async (name) => {
    const mutants = mutantsOf(readFileSync(join(ROOT, suite, name), "utf8"));
    const files = mutants.map((text, index) => [`${index}${extname(name)}`, text]);
    const report = await analyze({ cwd: workspace(Object.fromEntries(files)), preset: "strict" });
    expect(crashesIn(report)).toEqual([]);
    expect(report.stats.files + report.errors.length).toBe(mutants.length);
  });
});

describe.each([
  ["a.ts", `${IMPORT}export function deep(page, x) {\nconst addr = kmap_local_page(page);\n`],
  ["a.c", "void deep(struct page *page, int x) {\nchar *addr = kmap_local_page(page);\n"],
])("a leak in %s", (name, opening) => {
  const NESTED: Record<string, (depth: number) => string> = {
    blocks: (depth) => `${"if (x) {".repeat(depth)}${"}".repeat(depth)}`,
    parentheses: (depth) => `x = ${"(".repeat(depth)}1${")".repeat(depth)};`,
    operators: (depth) => `x = ${"x + ".repeat(depth)}1;`,
    conditions: (depth) => `if (${"x && ".repeat(depth)}1) x--;`,
    "else-if arms": (depth) => `${"if (x) x--; else ".repeat(depth)};`,
  };
  const analyse = (body: string) => analyze({ cwd: workspace({ [name]: `${opening}${body}\n}\n` }) });

  test.each(Object.entries(NESTED))("is found among 100 nested %s", async (_, nest) => {
    expect((await analyse(nest(100))).findings).toMatchObject([{ rule: "require-unmap" }]);
  });

  test.each(Object.entries(NESTED))("is found or refused by name among 20,000 nested %s", async (_, nest) => {
    const report = await analyse(nest(20_000));
    expect(crashesIn(report)).toEqual([]);
    const said = [...report.findings, ...report.skipped, ...report.errors];
    expect(JSON.stringify(said)).toMatch(/require-unmap|(nest|deep).*\d|\d.*(nest|deep)/);
  });
});

test("a bug of ours costs one file, and the others are still checked", async () => {
  const spy = vi.spyOn(Engine.prototype, "analyse").mockImplementationOnce(() => {
    throw new TypeError("out of luck");
  });
  onTestFinished(() => spy.mockRestore());
  expect(await analyze({ cwd: workspace({ "a.ts": LEAKING, "b.ts": LEAKING }) })).toMatchObject({
    errors: [{ file: "a.ts", message: "internal error: out of luck" }],
    findings: [{ file: "b.ts", rule: "require-unmap" }],
  });
});
