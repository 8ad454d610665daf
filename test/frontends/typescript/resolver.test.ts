import ts from "typescript";
import { describe, expect, test } from "vitest";
import { Resolver } from "../../../src/frontends/typescript/modules/resolver.js";
import { memoryHost, type Project, RUNTIME } from "./support.js";

interface Layout extends Omit<Project, "files"> {
  /** Objects are written as JSON. */
  readonly files: Record<string, string | object>;
  readonly from?: string;
  readonly isRequire?: boolean;
}

function projectOf(layout: Layout): Project {
  const texts = Object.entries(layout.files).map(([path, content]) => [
    path,
    typeof content === "string" ? content : JSON.stringify(content),
  ]);
  return { ...layout, files: Object.fromEntries(texts) };
}

function ours(specifier: string, layout: Layout) {
  const { from = "/p/src/main.ts", isRequire = false, tsconfig } = layout;
  const resolver = new Resolver(memoryHost(projectOf(layout)), new Map());
  if (tsconfig) resolver.useTsconfig(tsconfig);
  return resolver.resolve({ specifier, isRequire }, from);
}

function compilers(specifier: string, layout: Layout) {
  const { from = "/p/src/main.ts", isRequire } = layout;
  const { read, isFile, realPath } = memoryHost(projectOf(layout));
  const host = { fileExists: isFile, readFile: (path: string) => read(path)?.text, realpath: realPath };
  const { options } = ts.parseJsonConfigFileContent(
    JSON.parse(host.readFile("/p/tsconfig.json") ?? "{}"),
    { ...host, useCaseSensitiveFileNames: true, readDirectory: () => [] },
    "/p",
    { moduleResolution: ts.ModuleResolutionKind.Bundler, allowJs: true },
    "/p/tsconfig.json",
  );
  const mode = isRequire ? ts.ModuleKind.CommonJS : ts.ModuleKind.ESNext;
  const found = ts.resolveModuleName(specifier, from, options, host, undefined, undefined, mode);
  return found.resolvedModule?.resolvedFileName;
}

const options = (compilerOptions: object, rest = {}) => ({ compilerOptions, ...rest });
const empty = (...paths: string[]) => Object.fromEntries(paths.map((path) => [path, ""]));
const workspace = (manifest: object, files: Layout["files"]): Layout => ({
  files: { "/p/mm/package.json": { name: "mm", ...manifest }, ...files },
  links: { "/p/node_modules/mm": "/p/mm" },
});
const ALIAS = options({ paths: { "@/*": ["${configDir}/lib/*"] } });
const DUAL = workspace(
  { exports: { browser: "./web.ts", require: "./old.ts", import: "./new.ts" } },
  empty("/p/mm/web.ts", "/p/mm/old.ts", "/p/mm/new.ts"),
);

describe("agrees with the compiler on", () => {
  test.each<[string, string, Layout]>([
    ["a file beside a folder", "./w", { files: empty("/p/src/w.ts", "/p/src/w/index.ts") }],
    [
      "a folder's main",
      "../w",
      { files: { "/p/w/package.json": { main: "a.js" }, ...empty("/p/w/a.ts", "/p/w/index.ts") } },
    ],
    ["a folder's index", "../w", { files: { "/p/w/package.json": {}, ...empty("/p/w/index.ts") } }],
    [
      "rootDirs",
      "./w.js",
      { files: { "/p/tsconfig.json": options({ rootDirs: ["src", "made"] }), ...empty("/p/made/w.ts") } },
    ],
    [
      "a name that starts with a dot",
      ".mm",
      { files: { "/p/tsconfig.json": options({ paths: { ".mm": ["./w.ts"] } }), ...empty("/p/w.ts") } },
    ],
    [
      "extends through exports",
      "@/w",
      {
        files: {
          "/p/tsconfig.json": { extends: "@acme/config/base" },
          "/p/node_modules/@acme/config/package.json": { exports: { "./*": { require: "./all/*.json" } } },
          "/p/node_modules/@acme/config/all/base.json": ALIAS,
          "/p/lib/w.ts": "",
        },
      },
    ],
    [
      "extends through the tsconfig field",
      "@/w",
      {
        files: {
          "/p/tsconfig.json": { extends: "config" },
          "/p/node_modules/config/package.json": { tsconfig: "base.json" },
          "/p/node_modules/config/base.json": ALIAS,
          "/p/lib/w.ts": "",
        },
      },
    ],
    ["the import condition", "mm", DUAL],
    ["the require condition", "mm", { ...DUAL, isRequire: true }],
    [
      "a custom condition",
      "mm",
      { ...DUAL, files: { ...DUAL.files, "/p/tsconfig.json": options({ customConditions: ["browser"] }) } },
    ],
    [
      "the longest pattern",
      "mm/a.js",
      workspace({ exports: { "./*": "./x/*", "./*.js": "./y/*.js" } }, empty("/p/mm/x/a.ts", "/p/mm/y/a.ts")),
    ],
    ["main", "mm", workspace({ main: "code/start" }, empty("/p/mm/code/start.ts", "/p/mm/index.ts"))],
    [
      "a package's own name",
      "app/w",
      { files: { "/p/package.json": { name: "app", exports: { "./w": "./lib/w.js" } }, "/p/lib/w.ts": "" } },
    ],
    [
      "an import that names a package",
      "#pages",
      workspace({ main: "a.js" }, { "/p/package.json": { imports: { "#pages": "mm" } }, "/p/mm/a.ts": "" }),
    ],
  ])("%s", (_, specifier, layout) => {
    const expected = compilers(specifier, layout);
    expect(expected).toBeDefined();
    expect(ours(specifier, layout)).toBe(expected);
  });
});

describe("takes the source of a stale build", () => {
  test.each<[string, object, Layout["files"], string]>([
    [
      "tsconfig.build.json",
      { main: "made/a.js" },
      { "/p/mm/tsconfig.build.json": options({ outDir: "made", rootDir: "code" }) },
      "/p/mm/code/a.ts",
    ],
    [
      "the tsconfig of a script",
      { main: "made/a.js", scripts: { build: "tsc -p config/tsconfig.esm.json" } },
      { "/p/mm/config/tsconfig.esm.json": options({ outDir: "../made" }, { include: ["../code/**/*"] }) },
      "/p/mm/code/a.ts",
    ],
    ["a bundler", { exports: "./dist/esm/a.mjs" }, {}, "/p/mm/src/a.ts"],
  ])("by %s", (_, manifest, configs, source) => {
    const built = empty("/p/mm/made/a.js", "/p/mm/dist/esm/a.mjs");
    expect(ours("mm", workspace(manifest, { ...configs, ...built, [source]: "" }))).toBe(source);
  });
});

test("each file has the aliases of the project that lists it", () => {
  const project = (folder: string, include: string) =>
    options({ paths: { w: [`./${folder}/w.ts`] } }, { include: [include] });
  const files = {
    "/p/tsconfig.json": options(
      { paths: { w: ["./w.ts"] } },
      { references: [{ path: "tsconfig.test.json" }, { path: "tsconfig.app.json" }] },
    ),
    "/p/tsconfig.test.json": project("mocks", "**/*.test.ts"),
    "/p/tsconfig.app.json": project("real", "src"),
    ...empty("/p/w.ts", "/p/mocks/w.ts", "/p/real/w.ts"),
  };
  for (const tsconfig of [undefined, "/p/tsconfig.json"]) {
    const found = ["src/a.ts", "src/a.test.ts", "tools/a.ts"].map((from) =>
      ours("w", { files, tsconfig, from: `/p/${from}` }),
    );
    expect(found).toEqual(["/p/real/w.ts", "/p/mocks/w.ts", "/p/w.ts"]);
  }
});

test("a linked file imports from where it really is", () => {
  expect(ours("../w.js", { files: empty("/shared/w.ts"), links: { "/p/src": "/shared/src" } })).toBe(
    "/shared/w.ts",
  );
});

test("knows the runtime under other names", () => {
  const files = {
    "/p/package.json": { imports: { "#highmem": RUNTIME } },
    "/p/node_modules/kmap/package.json": { name: "eslint-plugin-kmap" },
  };
  expect(["#highmem", "kmap/runtime", "kmap"].map((name) => ours(name, { files }))).toEqual([
    RUNTIME,
    RUNTIME,
    undefined,
  ]);
});

test("tells a missing module of the project from one that is rightly out of sight", () => {
  const layout = workspace({}, { "/p/tsconfig.json": options({ paths: { "lib/*": ["./lib/*"] } }) });
  for (const name of ["./gone.js", "lib/gone", "#gone", "mm/gone", "@/gone"])
    expect(ours(name, layout), name).toEqual({});
  for (const name of ["react", "node:fs", "./look.css", "./w.ts?raw", "virtual:x"])
    expect(ours(name, layout), name).toBeUndefined();
});
