import { symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import ignore from "ignore";
import { describe, expect, test } from "vitest";
import { discover } from "../../src/analyzer/files/discovery.js";
import { relativePath } from "../../src/analyzer/files/paths.js";
import { IgnoreList } from "../../src/analyzer/files/ignore-list.js";
import type { Options } from "../../src/analyzer/settings/options.js";
import { mergeLayers, parseLayer } from "../../src/analyzer/settings/settings.js";
import { git } from "../support/git.js";
import { workspace } from "../support/workspace.js";

const CHECKOUT = { ".git/HEAD": "" };

function empty(...names: string[]): Record<string, string> {
  return Object.fromEntries(names.map((name) => [name, ""]));
}

/** The files, and then the errors. */
function found(cwd: string, paths: string[] = [], options: Options = {}): string[] {
  const absolute = paths.map((path) => join(cwd, path));
  const { files, errors } = discover(absolute, cwd, mergeLayers([parseLayer(options, cwd)]));
  return [
    ...files.map((file) => relativePath(cwd, file)),
    ...errors.map(({ path, message }) => `${relativePath(cwd, path)}: ${message}`),
  ];
}

test("takes every source extension, and nothing from node_modules", () => {
  const sources = ["c", "cjs", "cts", "h", "js", "jsx", "mjs", "mts", "ts", "tsx"].map((end) => `a.${end}`);
  const cwd = workspace(empty(...sources, "a.json", "a.cc", "node_modules/p/a.js", ".git/a.js"));
  expect(found(cwd)).toEqual(sources);
  expect(found(cwd, ["node_modules/p"])).toEqual(["node_modules/p/a.js"]);
});

test("a path is a name, not a pattern", () => {
  const cwd = workspace(empty("my [id] é/a (1).ts", "i/a.ts"));
  expect(found(cwd, ["my [id] é"])).toEqual(["my [id] é/a (1).ts"]);
  expect(found(cwd, ["*/a.ts"])).toEqual([expect.stringContaining("patterns are not expanded")]);
});

test("a folder without sources is an error", () => {
  expect(found(workspace(empty("docs/a.md")), ["docs"])).toEqual([expect.stringMatching(/^docs: holds no /)]);
});

test("links cannot loop, and give no file twice", () => {
  const outside = workspace(empty("shared.ts"));
  const cwd = workspace(empty("src/a.ts"));
  symlinkSync("..", join(cwd, "src/up"));
  symlinkSync("a.ts", join(cwd, "src/alias.ts"));
  symlinkSync(join(outside, "shared.ts"), join(cwd, "src/shared.ts"));
  symlinkSync("user@host.123", join(cwd, "src/.#a.ts"));
  symlinkSync("self.ts", join(cwd, "self.ts"));
  expect(found(cwd)).toEqual([
    "src/a.ts",
    "src/shared.ts",
    "self.ts: cannot be read: too many symbolic links encountered",
  ]);
});

describe(".gitignore", () => {
  test("counts from the inside out, with `!`", () => {
    const cwd = workspace({
      ...empty("a.c", "a.mod.c", "out/b.c", "lib/keep.mod.c", "lib/out.c", "lib/only.c", "only.c"),
      ".gitignore": "\ufeff*.mod.c\r\n# generated\r\nout/\r\n",
      "lib/.gitignore": "!keep.mod.c\n/only.c\n",
    });
    expect(found(cwd)).toEqual(["a.c", "lib/keep.mod.c", "lib/out.c", "only.c"]);
  });

  test("counts from above a named folder, up to the top of the checkout", () => {
    const cwd = workspace({
      ...empty("repo/.git/HEAD", "repo/src/a.ts", "repo/src/b.ts", "repo/src/gen.ts"),
      ".gitignore": "a.ts",
      "repo/.gitignore": "gen.ts",
    });
    expect(found(cwd, ["repo/src"])).toEqual(["repo/src/a.ts", "repo/src/b.ts"]);
    expect(found(cwd)).toEqual(["repo/src/a.ts", "repo/src/b.ts"]);
  });

  test("does not hide a file or folder that is named", () => {
    const cwd = workspace({ ...CHECKOUT, ...empty("a.ts", "out/deep/b.ts"), ".gitignore": "out\na.ts" });
    expect(found(cwd, ["a.ts", "out"])).toEqual(["a.ts", "out/deep/b.ts"]);
  });

  test("does not hide what git tracks", () => {
    const tracked = ["a.c", "b.mod.c", "out/deep/kept.ts"];
    const cwd = workspace({
      ...empty(...tracked, "c.mod.c", "out/made.ts", "out/deep/made.ts"),
      ".gitignore": "*.mod.c\nout",
    });
    git(cwd, ["init"]);
    git(cwd, ["add", "--force", ...tracked]);
    expect(found(cwd)).toEqual(tracked);
  });

  test("cannot hide a whole source package, as Debian's would", () => {
    const tree = {
      ...empty("linux/mm/a.c", "linux/mm/a.mod.c", "tool.c"),
      "linux/.gitignore": "*.mod.c\n/*\n",
    };
    expect(found(workspace(tree))).toEqual(["linux/mm/a.c", "tool.c"]);
    expect(found(workspace({ ...tree, "linux/.git/HEAD": "" }), ["linux"])).toContain("linux/mm/a.c");
  });

  test("may list what to keep, in a checkout", () => {
    const cwd = workspace({ ...CHECKOUT, ...empty("src/a.ts", "out/a.js"), ".gitignore": "/*\n!/src\n" });
    expect(found(cwd)).toEqual(["src/a.ts"]);
  });

  test("the quick test of a name never hides a match", () => {
    const piece = fc.constantFrom("a", "b", ".", "*", "**", "?", "[ab]", "[!a]", "\\*", "+", "(", " ", "/");
    const pattern = fc.array(piece, { minLength: 1, maxLength: 5 }).map((pieces) => pieces.join(""));
    const name = fc.string({ unit: fc.constantFrom(..."ab.*+( "), minLength: 1, maxLength: 3 });
    const property = fc.property(pattern, name, fc.boolean(), (line, entry, isFolder) => {
      const matcher = ignore({ ignorecase: false, allowRelativePaths: true }).add(line);
      const expected = matcher.ignores(entry + (isFolder ? "/" : ""));
      expect(new IgnoreList("/top", [line]).judge(`/top/${entry}`, entry, isFolder) ?? false).toBe(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });
});

test("the ignore setting also holds for what is named", () => {
  const cwd = workspace(empty("a.ts", "vendor/b.ts", "vendor/deep/c.ts"));
  const options = { ignore: ["vendor/"] };
  expect(found(cwd, [], options)).toEqual(["a.ts"]);
  expect(found(cwd, ["a.ts", "vendor/b.ts"], options)).toEqual(["a.ts"]);
  expect(found(cwd, ["vendor/deep"], options)).toEqual([expect.stringContaining("that is not ignored")]);
});

test.each([
  [["*.mod.c"], ["a.c", "gen/b.c"]],
  [
    ["gen/", "*.mod.c", "!a.*"],
    ["a.c", "a.mod.c"],
  ],
  [["../module/gen", "**/a.c"], ["a.mod.c"]],
  [
    ["/gen", "/module", "/*", ".*", "top", "linux"],
    ["a.c", "a.mod.c", "gen/b.c"],
  ],
])("outside its folder, the ignore setting %j leaves %j", (patterns, left) => {
  const top = workspace(empty("top/linux/x.c", "top/module/a.c", "top/module/a.mod.c", "top/module/gen/b.c"));
  const files = found(join(top, "top/linux"), ["../module"], { ignore: patterns });
  expect(files).toEqual(left.map((name) => `../module/${name}`));
});

describe("a tsconfig without paths", () => {
  test("gives its files and those of its references", () => {
    const cwd = workspace({
      ...empty("src/a.ts", "src/a.test.ts", "lib/b.ts", "other/c.ts"),
      "base.json": '{ "exclude": ["**/*.test.ts"], "compilerOptions": { "optionOfTheFuture": true } }',
      "tsconfig.json":
        '// ours\n{ "extends": "./base", "include": ["src"], "references": [{ "path": "lib" }], }',
      "lib/tsconfig.json": '{ "references": [{ "path": ".." }] }',
    });
    expect(found(cwd, [], { tsconfig: "tsconfig.json" })).toEqual(["lib/b.ts", "src/a.ts"]);
  });

  test.each([
    [{}, "no such tsconfig file"],
    [{ "tsconfig.json": "{}" }, "includes no source file"],
    [{ "tsconfig.json": '{ "include": [', "a.ts": "" }, "expected"],
    [{ "tsconfig.json": '{ "extends": "./gone.json" }', "a.ts": "" }, "gone.json"],
  ])("%j is an error", (files, cause) => {
    const result = found(workspace(files), [], { tsconfig: "tsconfig.json" });
    expect(result).toEqual([expect.stringMatching(new RegExp(`^tsconfig.json: .*${cause}`))]);
  });
});
