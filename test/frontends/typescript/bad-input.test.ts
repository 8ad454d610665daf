import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { analyseTypeScript } from "../../../src/analyzer/typescript.js";
import { InputError } from "../../../src/ir/source.js";
import { apiCallsOf, lower, memoryHost, type Project, RUNTIME } from "./support.js";

const IMPORT = `import { kmap_local_page, kunmap_local } from "${RUNTIME}";\n`;
const times = (count: number, piece: (index: number) => string) =>
  Array.from({ length: count }, (_, i) => piece(i));

function analyse(project: Project, named: string[] = [], files = Object.keys(project.files)) {
  const [...results] = analyseTypeScript({
    files,
    named: new Set(named),
    host: memoryHost(project),
    engine: { maxNesting: 15, assumeCallsThrow: false },
    behavesLike: {},
    tsconfig: project.tsconfig,
  });
  return {
    analysed: results.flatMap((each) => (each instanceof InputError ? [] : each.source.path)),
    errors: results
      .filter((each) => each instanceof InputError)
      .map(({ path, message }) => `${path}: ${message}`),
  };
}

describe("errors", () => {
  test("a syntax error is placed, and the other files are still analysed", () => {
    const files = { "/p/bad.ts": `${IMPORT}  const = 1;`, "/p/good.ts": IMPORT };
    expect(analyse({ files }, [], [...Object.keys(files), "/p/gone.ts"])).toEqual({
      analysed: ["/p/good.ts"],
      errors: ["/p/bad.ts: 2:9: syntax error: Variable declaration expected.", "/p/gone.ts: no such file"],
    });
  });

  test("a file that cannot reach the API is parsed only if it was named", () => {
    const files = { "/p/bad.ts": "(" };
    expect(analyse({ files }).errors).toEqual([]);
    expect(analyse({ files }, ["/p/bad.ts"]).errors).toEqual([expect.stringContaining("1:2: syntax error")]);
  });

  test.each([
    [undefined, "the tsconfig cannot be read"],
    ["{ oops", "the tsconfig is not a valid JSON object"],
    [`{ "extends": "./gone" }`, `the tsconfig extends "./gone", which cannot be found`],
    [`{ "extends": "./tsconfig.json" }`, `the tsconfig extends itself through "./tsconfig.json"`],
  ])("the tsconfig %s is an error if it was named, or a call rests on it", (text, cause) => {
    const files = {
      "/p/a.ts": `${IMPORT}import { f } from "x";`,
      "/p/b.ts": `import { f } from "x"; f();`,
      ...(text && { "/p/tsconfig.json": text }),
    };
    expect(analyse({ files }, [], ["/p/a.ts"])).toEqual({ analysed: ["/p/a.ts"], errors: [] });
    expect(analyse({ files, tsconfig: "/p/tsconfig.json" }, [], ["/p/a.ts"]).errors).toEqual([
      `/p/tsconfig.json: ${cause}`,
    ]);
    expect(analyse({ files }, [], ["/p/b.ts"]).errors).toEqual(text ? [`/p/tsconfig.json: ${cause}`] : []);
  });

  test("a call into a module that cannot be found is an error at the import, once", () => {
    const files = {
      "/p/a.ts": `import { open } from "./barrel.js"; open(p); open(q);`,
      "/p/b.ts": `import * as mm from "./barrel.js"; new mm.View(p);`,
      "/p/barrel.ts": `export * from "other"; export * from "./gone.js";`,
    };
    expect(analyse({ files })).toEqual({
      analysed: Object.keys(files),
      errors: [`/p/barrel.ts: 1:38: "./gone.js" cannot be found, so calls into it are not checked`],
    });
  });

  test("a missing module that nothing calls is no error", () => {
    const files = {
      "/p/a.ts": `import type { T } from "./gone.js";\nimport "./gone.js";\n// import { f } from "./gone.js";`,
      "/p/b.ts": `import { SIZE } from "./gone.js"; log(SIZE);`,
    };
    expect(analyse({ files })).toEqual({ analysed: ["/p/b.ts"], errors: [] });
  });

  test("a call into a file that does not parse gives that file's error, and gives up on its arguments", () => {
    const files = {
      "/p/a.ts": `${IMPORT}import { done } from "./bad.js"; done(a);`,
      "/p/bad.ts": "export function done(",
    };
    expect(analyse({ files }, [], ["/p/a.ts"]).errors).toEqual([
      expect.stringContaining("/p/bad.ts: 1:22: syntax error"),
    ]);
    expect(lower({ files })[0]!.blocks[0]!.instructions[0]).toMatchObject({
      kind: "abandon",
      reason: expect.stringContaining("`done` comes from bad.ts, which does not parse"),
    });
  });
});

describe("nesting", () => {
  const SHAPES: Record<string, (depth: number) => string> = {
    blocks: (depth) => "{".repeat(depth) + "}".repeat(depth),
    calls: (depth) => `${"f(".repeat(depth)}${")".repeat(depth)};`,
    arrays: (depth) => `x = ${"[".repeat(depth)}${"]".repeat(depth)};`,
    members: (depth) => `x${".y".repeat(depth)};`,
    arrows: (depth) => `x = ${"() => ".repeat(depth)}0;`,
    conditionals: (depth) => `x = ${"a ? b : ".repeat(depth)}0;`,
  };

  test.each(Object.entries(SHAPES))("of %s is refused past the limit", (_, shape) => {
    expect(lower(shape(480)).length).toBeGreaterThan(0);
    for (const depth of [600, 100_000]) expect(() => lower(shape(depth))).toThrow("the limit of 500 levels");
  });

  test.each<[string, (length: number) => string]>([
    ["ifs", (length) => times(length, (i) => `if (x === ${i}) f();`).join("\n")],
    ["else ifs", (length) => times(length, (i) => `if (x === ${i}) f();`).join(" else ")],
    ["sums", (length) => `const sum = ${times(length, () => "x + 1").join(" + ")};`],
    ["conjunctions", (length) => `if (${times(length, () => "f()").join(" && ")}) f();`],
    [
      "returns through finally",
      (length) => `try { ${times(length, () => "if (f()) return;").join("")} } finally { f(); }`,
    ],
    [
      "constants",
      (length) =>
        `f(c${length}); const c0 = 0; ${times(length, (i) => `const c${i + 1} = c${i} + 1;`).join("")}`,
    ],
  ])("a long chain of %s gives IR in proportion", (_, chain) => {
    const size = (length: number) => {
      const [, fn] = lower(`function main(x) { ${chain(length)} }`);
      return fn!.blocks.length + fn!.variables.length;
    };
    expect(size(1500)).toBeLessThan(12 * size(150) + 1500);
  });

  test("definitions that depend on themselves are unknown", () => {
    const [top] =
      lower(`${IMPORT}const a = b, b = a; class A extends B {} class B extends A {} type T = T[] | U;
      interface U extends U { u: T } declare const t: T; enum E { X = E.X } kunmap_local(a, new A().m(), t.u.u, E.X);`);
    expect(apiCallsOf(top!)).toEqual(["kunmap_local"]);
  });
});

test.each([
  ["a.mts", "#!/usr/bin/env node\n", "const x = <T,>(v: T) => <T>v;"],
  ["a.cts", "", "@sealed class A { @log() m(@inject x: number) {} accessor y = 1; }"],
  ["a.tsx", "", "const x = <A b={1} {...c}>text {d}</A>;"],
  ["a.jsx", "", "const x = <><A onClick={() => 1} /></>;"],
  ["a.js", "", "const x = <A />; with (x) { tag`${1}`; }"],
  ["a.mjs", "", "for await (const x of y) import.meta.url;"],
  ["a.cjs", "", "if (new.target) return;"],
])("reads %s", (name, shebang, text) => {
  const [top] = lower({ files: { [`/p/${name}`]: `${shebang}${IMPORT}kmap_local_page(p); ${text}` } });
  expect(apiCallsOf(top!)).toEqual(["kmap_local_page"]);
});

test("a script may have octal literals, and a module may not", () => {
  const octal = `const mode = 0755 + 08, escape = "\\033";`;
  const files = { "/p/a.cjs": `require("${RUNTIME}"); ${octal}`, "/p/b.js": IMPORT + octal };
  expect(analyse({ files })).toEqual({
    analysed: ["/p/a.cjs"],
    errors: [expect.stringContaining("/p/b.js: 2:14")],
  });
});

describe("mutated fixtures", () => {
  const fixtures = ["cases/ts", "ts"].flatMap((suite) => {
    const folder = join(import.meta.dirname, "../../../fixtures", suite);
    const names = readdirSync(folder).filter((name) => name.endsWith(".ts"));
    return names.sort().map((name) => readFileSync(join(folder, name), "utf8").match(/\s*(?:\w+|\S)/g)!);
  });
  const edit = fc.record({
    kind: fc.constantFrom("cut", "duplicate", "delete"),
    at: fc.nat(),
    length: fc.integer({ min: 1, max: 6 }),
  });
  const mutant = fc
    .tuple(fc.nat(fixtures.length - 1), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([index, edits]) => {
      const tokens = [...fixtures[index]!];
      for (const { kind, at, length } of edits) {
        const start = at % (tokens.length || 1);
        if (kind === "duplicate") tokens.splice(start, 0, ...tokens.slice(start, start + length));
        else tokens.splice(start, kind === "cut" ? Infinity : length);
      }
      return tokens.join("");
    });

  test("are analysed or refused, whether requested or only imported", () => {
    const property = fc.property(mutant, (text) => {
      const names = Array.from(text.matchAll(/export (?:async )?function ([a-z]\w*)/gi), (match) => match[1]);
      const caller = `${IMPORT}import * as m from "./mutant"; ${names.map((name) => `m.${name}(x);`).join("")}`;
      const { analysed, errors } = analyse({ files: { "/p/mutant.ts": text, "/p/caller.ts": caller } });
      expect(analysed, errors.join("\n")).toContain("/p/caller.ts");
      for (const error of errors)
        expect(error).toMatch(/^\/p\/mutant\.ts: \d+:\d+: (syntax error: |".*" cannot be found)/);
    });
    fc.assert(property, { seed: 1, numRuns: Number(process.env.MUTANTS ?? 150) });
  });
});
