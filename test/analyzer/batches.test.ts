// TypeScript files are analysed in batches, each of which lowers its helpers again.
import { afterEach, describe, expect, test, vi } from "vitest";
import { analyze } from "../../src/analyzer/index.js";
import { TypeScriptFrontEnd } from "../../src/frontends/typescript/index.js";
import { lowerFunction } from "../../src/frontends/typescript/lower/function.js";
import { workspace } from "../support/workspace.js";

vi.mock("../../src/frontends/typescript/lower/function.js", { spy: true });
afterEach(() => vi.restoreAllMocks());

const SIZE = 100;
const IMPORT = `import { kmap_local_page, kunmap_local } from "eslint-plugin-kmap/runtime";`;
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
    const { findings } = await analyze({ cwd: project(helperOf) });

    expect(findings.map(({ file, function: name }) => `${file} ${name}`)).toEqual(
      Array.from({ length: SIZE }, (_, at) => `${nameOf(at)}.ts leak`),
    );

    // Each file has three functions, with its top-level code.
    expect(vi.mocked(lowerFunction).mock.calls.length).toBeLessThan(1.5 * 3 * SIZE);
  });
});

test("files that share one small helper go in many batches", async () => {
  const batches = vi.spyOn(TypeScriptFrontEnd.prototype, "newProgram");
  await analyze({ cwd: project(() => 0) });
  expect(batches.mock.calls.length).toBeGreaterThan(SIZE / 10);
});

describe("with costly helpers", () => {
  /** It has a mapping state for each choice of pages. */
  function costly(name: string): string {
    const pages = Array.from({ length: 8 }, (_, at) => at);
    return `export function ${name}(pages) {
      const wanted = choose();
      ${pages.map((at) => `let a${at} = null; if (wanted.p${at}) a${at} = kmap_local_page(pages[${at}]);`).join("\n")}
      ${pages
        .map((at) => `if (a${at}) kunmap_local(a${at});`)
        .reverse()
        .join("\n")}
    }`;
  }
  const names = ["h0", "h1", "h2", "h3", "h4", "h5"];
  const helpers = IMPORT + names.map(costly).join("\n");
  const caller = (called: string[]) => `import { ${called.join()} } from "./a.js";
    export function run(pages) { ${called.map((name) => `${name}(pages);`).join(" ")} }`;

  test.each([[["a.ts", "b.ts"]], [["b.ts"]]])("their caller is not skipped in a run on %j", async (paths) => {
    const cwd = workspace({ "a.ts": helpers, "b.ts": caller(names) });
    const { skipped, stats } = await analyze({ cwd, paths });
    expect(skipped).toEqual([]);
    expect(stats.functions).toBe(paths.length === 1 ? 1 : 1 + names.length);
  });

  test("a batch lasts until they have paid off, however short their text", async () => {
    const text = `${caller(["h0"])} // ${"long ".repeat(helpers.length)}`;
    const callers = Array.from({ length: 20 }, (_, at) => [`${nameOf(at)}.ts`, text]);
    const batches = vi.spyOn(TypeScriptFrontEnd.prototype, "newProgram");
    await analyze({ cwd: workspace({ "a.ts": helpers, ...Object.fromEntries(callers) }) });
    expect(batches).toHaveBeenCalledTimes(2);
  });
});
