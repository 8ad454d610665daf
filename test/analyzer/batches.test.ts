// TypeScript files are analysed in batches, each of which lowers its helpers again.
import { afterEach, describe, expect, test, vi } from "vitest";
import { analyze } from "../../src/analyzer/index.js";
import { TypeScriptFrontEnd } from "../../src/frontends/typescript/index.js";
import { lowerFunction } from "../../src/frontends/typescript/lower/function.js";
import { workspace } from "../support/workspace.js";

vi.mock("../../src/frontends/typescript/lower/function.js", { spy: true });
afterEach(() => vi.restoreAllMocks());

const SIZE = 100;
const IMPORT = `import { kmap_local_page } from "eslint-plugin-kmap/runtime";`;
const nameOf = (index: number) => `f${String(index).padStart(3, "0")}`;

/** Each file leaks what the file at `helperOf(index)` maps for it. */
function project(helperOf: (index: number) => number): string {
  const textOf = (index: number) => {
    const helper = nameOf(helperOf(index));
    const source = helperOf(index) === index ? "kmap_local_page" : helper;
    return `${source === helper ? `import { ${helper} } from "./${helper}.js";` : IMPORT}
      export function ${nameOf(index)}(page) { return ${source}(page); }
      export function leak(page) { ${source}(page); }`;
  };
  return workspace(
    Object.fromEntries(Array.from({ length: SIZE }, (_, at) => [`${nameOf(at)}.ts`, textOf(at)])),
  );
}

describe.each([
  { shape: "one helper for all", helperOf: () => 0 },
  { shape: "a chain back to the first file", helperOf: (index: number) => Math.max(index - 1, 0) },
  { shape: "a chain on to the last file", helperOf: (index: number) => Math.min(index + 1, SIZE - 1) },
])("with $shape", ({ helperOf }) => {
  test("every leak is found once, and little is lowered again", async () => {
    vi.mocked(lowerFunction).mockClear();
    const batches = vi.spyOn(TypeScriptFrontEnd.prototype, "newProgram");
    const { findings } = await analyze({ cwd: project(helperOf) });

    expect(findings.map(({ file, function: name }) => `${file} ${name}`)).toEqual(
      Array.from({ length: SIZE }, (_, at) => `${nameOf(at)}.ts leak`),
    );
    expect(batches.mock.calls.length).toBeGreaterThan(1);
    // Each file has three functions, with its top-level code.
    expect(vi.mocked(lowerFunction).mock.calls.length).toBeLessThan(1.5 * 3 * SIZE);
  });
});
