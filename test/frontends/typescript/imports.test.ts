import { describe, expect, test } from "vitest";
import { apiCallsOf, lower, open, type Project, RUNTIME } from "./support.js";

const WRAPPER = `import { kmap } from "${RUNTIME}"; export function map(p) { return kmap(p); }`;
const USES = (specifier: string) => `import { map } from "${specifier}"; function main(p) { map(p); }`;
const json = JSON.stringify;

/** The API calls that `main` makes, after checking that the text search does not skip its file. */
function apiCalls(project: Project): string[] {
  const main = lower(project).find((fn) => fn.name === "main")!;
  const calls = apiCallsOf(main);
  const { frontEnd, source } = open(project);
  if (calls.length > 0) expect(frontEnd.reachesApi(source)).toBe(true);
  return calls;
}

describe("within a file", () => {
  const callsIn = (text: string) =>
    apiCalls({ files: { "/p/main.ts": text.replaceAll("RT", json(RUNTIME)) } });

  test.each([
    `import { kmap } from RT; function main(p) { kmap(p); }`,
    `import { kmap as map } from RT; function main(p) { map(p); }`,
    `import * as mm from RT; function main(p) { mm.kmap(p); }`,
    `import * as mm from RT; function main(p) { mm["kmap"]!(p); }`,
    `import * as mm from RT; function main(p) { const { kmap: map } = mm; (map as any)(p); }`,
    `import * as mm from RT; import map = mm.kmap; function main(p) { map(p); }`,
    `import mm from RT; function main(p) { mm.kmap(p); }`,
    `import mm = require(RT); function main(p) { mm.kmap(p); }`,
    `const { kmap } = require(RT); function main(p) { kmap(p); }`,
    `var mm = require(RT); function main(p) { (0, mm.kmap)(p); }`,
    `function main(p) { require(RT).kmap(p); }`,
    `import { createRequire } from "node:module"; const load = createRequire(""); function main(p) { load(RT).kmap(p); }`,
    `async function main(p) { const { kmap } = await import(RT); kmap(p); }`,
    `import(RT).then(function main({ kmap }) { kmap(page); });`,
    `import { kmap } from RT; const a = kmap, b = a; function main(p) { b(p); }`,
    `import { kmap } from RT; const ops = { map: kmap }; function main(p) { ops.map(p); }`,
    `import { kmap } from RT; class Mm { static map = (p) => kmap(p); } function main(p) { Mm.map(p); }`,
    `import { kmap } from RT; function main(ps) { ps.forEach(kmap); }`,
    `import { kmap } from RT; function main(p) { kmap.call(null, p); }`,
  ])("finds the API in %s", (text) => expect(callsIn(text)).toEqual(["kmap"]));

  test.each([
    `import { kmap } from "other"; function main(p) { kmap(p); }`,
    `function main(p) { kmap(p); }`,
    `import { kmap } from RT; function main(kmap) { kmap(p); }`,
    `import { kmap } from RT; function main(p) { kmap(p); function kmap() {} }`,
    `import { kmap } from RT; function main(p) { kmap(p); if (p) { var kmap; } }`,
    `import { kmap } from RT; function main(p) { try {} catch (kmap) { kmap(p); } }`,
    `import { kmap } from RT; function main(p) { p.kmap(p); }`,
    `import { kmap } from RT; let map = kmap; map = other; function main(p) { map(p); }`,
    `function main(require, setTimeout) { require(RT).kmap(p); setTimeout(p); }`,
  ])("finds none in %s", (text) => expect(callsIn(text)).toEqual([]));

  test("knows the host's schedulers", () => {
    const text = `import { setImmediate as soon } from "node:timers"; import RT;
      function main(f) { setTimeout(f); globalThis.queueMicrotask(f); process.nextTick(f); soon(f); }`;
    expect(callsIn(text)).toEqual(["setTimeout", "queueMicrotask", "process.nextTick", "setImmediate"]);
  });
});

describe("across files", () => {
  const RE_EXPORT = `export * from "${RUNTIME}";`;

  test.each<[string, Record<string, string>]>([
    ["a .js specifier", { "/p/main.ts": USES("./w.js"), "/p/w.ts": WRAPPER }],
    ["a folder", { "/p/main.ts": USES("./w"), "/p/w/index.tsx": WRAPPER }],
    ["an .mjs specifier", { "/p/main.mts": USES("./w.mjs"), "/p/w.mts": WRAPPER }],
    ["a dotted name", { "/p/main.ts": USES("./w.impl"), "/p/w.impl.ts": WRAPPER }],
    [
      "barrels in a cycle",
      {
        "/p/main.ts": USES("./a"),
        "/p/a.ts": `export * from "other"; export * from "./b";`,
        "/p/b.ts": `export * from "./a"; export { kmap as map } from "./c";`,
        "/p/c.ts": RE_EXPORT,
      },
    ],
    [
      "a barrel of the runtime and more",
      { "/p/main.ts": USES("./a"), "/p/a.ts": `${RE_EXPORT} export * from "./w";`, "/p/w.ts": WRAPPER },
    ],
    [
      "an exported namespace",
      {
        "/p/main.ts": `import { mm } from "./a"; function main(p) { mm.kmap(p); }`,
        "/p/a.ts": `export * as mm from "${RUNTIME}";`,
      },
    ],
    ...["function (p) { kmap(p); }", "(p) => kmap(p);", "kmap;"].map(
      (value): [string, Record<string, string>] => [
        `export default ${value}`,
        {
          "/p/main.ts": `import map from "./w"; function main(p) { map(p); }`,
          "/p/w.ts": `import { kmap } from "${RUNTIME}"; export default ${value}`,
        },
      ],
    ),
    ...[
      "exports.map = (p) => mm.kmap(p);",
      "module.exports.map = mm.kmap;",
      "module.exports = { map(p) { mm.kmap(p); } };",
      "function map(p) { mm.kmap(p); } module.exports = { ...mm, map };",
    ].map((text): [string, Record<string, string>] => [
      text,
      {
        "/p/main.cjs": `const { map } = require("./w.cjs"); function main(p) { map(p); }`,
        "/p/w.cjs": `const mm = require("${RUNTIME}"); ${text}`,
      },
    ]),
    [
      "a class that is imported as a type",
      {
        "/p/main.ts": `import type { Job } from "./w"; function main({ cursors }: Job) { cursors[0]!.seek(); }`,
        "/p/w.ts": `${WRAPPER} class Base { seek() { map(0); } } class Cursor extends Base {}
          interface Part { cursors: readonly Cursor[] | null } export interface Job extends Part {}`,
      },
    ],
    [
      "paths from an extended tsconfig with comments",
      {
        "/p/src/main.ts": USES("@mm/w"),
        "/p/tsconfig.json": `{ /* shared */ "extends": ["./config/base"], // "x"\n }`,
        "/p/config/base.json": `{ "compilerOptions": { "paths": { "@*": ["no/*"], "@mm/*": ["no/*", "../lib/*"], } } }`,
        "/p/lib/w.ts": WRAPPER,
      },
    ],
    [
      "baseUrl in a referenced project",
      {
        "/p/src/main.ts": USES("lib/w"),
        "/p/tsconfig.json": json({ references: [{ path: "./tsconfig.app.json" }] }),
        "/p/tsconfig.app.json": json({ compilerOptions: { baseUrl: "src" } }),
        "/p/src/lib/w.ts": WRAPPER,
      },
    ],
    [
      "the source of another project's output",
      {
        "/p/app/main.ts": USES("../lib/out/w.js"),
        "/p/lib/tsconfig.json": json({ compilerOptions: { outDir: "out", rootDir: "code" } }),
        "/p/lib/out/w.js": "export function map() {}",
        "/p/lib/code/w.ts": WRAPPER,
      },
    ],
    [
      "a package's own imports",
      {
        "/p/main.ts": USES("#mm/w"),
        "/p/package.json": json({ imports: { "#mm/*": { default: "./lib/*.js" } } }),
        "/p/lib/w.ts": WRAPPER,
      },
    ],
    [
      "this package's own runtime",
      {
        "/p/main.ts": `import { kmap } from "./src/runtime/index.js"; function main(p) { kmap(p); }`,
        "/p/package.json": json({ name: "eslint-plugin-kmap" }),
        "/p/src/runtime/index.ts": "export function kmap() {}",
      },
    ],
  ])("follows %s", (_, files) => expect(apiCalls({ files })).toEqual(["kmap"]));

  test("follows a workspace link to the source of a package that is not built", () => {
    const files = {
      "/p/app/main.ts": USES("@acme/mm/pages"),
      "/p/mm/package.json": json({ exports: { "./*": { types: "./dist/*.d.ts", import: "./dist/*.js" } } }),
      "/p/mm/tsconfig.json": json({ compilerOptions: { outDir: "dist" } }),
      "/p/mm/src/pages.ts": WRAPPER,
    };
    expect(apiCalls({ files, links: { "/p/node_modules/@acme/mm": "/p/mm" } })).toEqual(["kmap"]);
  });

  test("uses the tsconfig that it is given", () => {
    const files = {
      "/p/main.ts": USES("mm"),
      "/p/w.ts": WRAPPER,
      "/p/tsconfig.build.json": json({ compilerOptions: { paths: { mm: ["./w.ts"] } } }),
    };
    expect(apiCalls({ files })).toEqual([]);
    expect(apiCalls({ files, tsconfig: "/p/tsconfig.build.json" })).toEqual(["kmap"]);
  });

  test("takes an installed package for unseen, unless told what it behaves like", () => {
    const files = {
      "/p/main.ts": USES("mm"),
      "/p/node_modules/mm/package.json": json({ main: "index.js" }),
      "/p/node_modules/mm/index.js": WRAPPER,
    };
    expect(apiCalls({ files })).toEqual([]);
    expect(apiCalls({ files, behavesLike: { map: "kmap_atomic" } })).toEqual(["kmap_atomic"]);
  });

  test("applies behavesLike to declared functions and methods, but never to a visible body", () => {
    const text = `declare function grab(p); function drop(a) {} interface Device { unpin(a): void }
      function main(p, device: Device) { const a = grab(p); drop(a); device.unpin(a); }`;
    const behavesLike = { grab: "kmap_local_page", drop: "kunmap_atomic", unpin: "kunmap_local" };
    expect(apiCalls({ files: { "/p/main.ts": text }, behavesLike })).toEqual([
      "kmap_local_page",
      "kunmap_local",
    ]);
  });
});
