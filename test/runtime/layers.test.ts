import { readFileSync, readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ESLint } from "eslint";
import ts from "typescript";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "../..");
const RUNTIME = join(ROOT, "src/runtime");
const files = readdirSync(RUNTIME, { recursive: true, encoding: "utf8" }).filter((path) =>
  path.endsWith(".ts"),
);

function importsOf(file: string): string[] {
  const { importedFiles } = ts.preProcessFile(readFileSync(join(RUNTIME, file), "utf8"));
  return importedFiles
    .filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => relative(RUNTIME, join(RUNTIME, dirname(file), fileName.replace(/\.js$/, ".ts"))));
}

test("no file of the runtime imports itself by any route, even for a type", () => {
  const left = new Map(files.map((file) => [file, importsOf(file)]));
  for (let before = Infinity; left.size < before;) {
    before = left.size;
    for (const [file, imports] of left) if (!imports.some((other) => left.has(other))) left.delete(file);
  }
  expect([...left.keys()]).toEqual([]);
});

test("the linter keeps every folder from importing the topmost one, or a package", async () => {
  const eslint = new ESLint({ cwd: ROOT });
  for (const file of files.filter((file) => file !== "index.ts" && dirname(file) !== "explore")) {
    const { rules } = await eslint.calculateConfigForFile(join(RUNTIME, file));
    const refused = new RegExp(rules["no-restricted-imports"][1].patterns[0].regex);
    const verdicts = ["../explore/explore.js", "vitest", "./own.js", "node:path"].map((path) =>
      refused.test(path),
    );
    expect(verdicts, file).toEqual([true, true, false, false]);
  }
});
