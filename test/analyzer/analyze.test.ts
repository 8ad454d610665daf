import { symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { Project } from "ts-morph";
import { describe, expect, test } from "vitest";
import { analyze } from "../../src/analyzer/index.js";
import { jsonReport, places } from "../support/command.js";
import * as sample from "../support/samples.js";
import { workspace } from "../support/workspace.js";

describe("the report", () => {
  test("has the documented fields, and is what the command prints", async () => {
    const cwd = workspace({ "src/copy.ts": sample.MISORDERED, "src/plain.ts": "export {};" });
    const report = await analyze({ cwd, paths: ["src"] });
    const note = { file: "src/copy.ts", column: 15, message: expect.any(String) };
    const mapping = {
      file: "src/copy.ts",
      function: "copy",
      column: 15,
      api: "kmap_local_page",
      assumes: [],
    };
    expect(report).toEqual({
      version: 1,
      findings: [
        {
          rule: "unmap-order",
          severity: "error",
          file: "src/copy.ts",
          function: "copy",
          line: 5,
          column: 3,
          endLine: 5,
          endColumn: 20,
          message: expect.stringContaining("`src` is unmapped before `dst`"),
          notes: [
            { ...note, line: 3 },
            { ...note, line: 4 },
          ],
          help: expect.stringContaining("swap"),
        },
      ],
      skipped: [],
      mappings: [
        { ...mapping, line: 3, verdict: "finding" },
        // Whether the mapping on top shares in the finding is the engine's to say.
        expect.objectContaining({ ...mapping, line: 4 }),
      ],
      errors: [],
      stats: { files: 2, functions: 1, mappings: 2 },
    });
    expect(await jsonReport(cwd, ["src"])).toEqual(report);
  });

  test("is sorted by file and position, whatever the order of the paths", async () => {
    const both = sample.IMPORT + sample.leaking() + sample.misordered();
    const cwd = workspace({ "a.ts": both, "B.ts": sample.LEAKING, "b.c": sample.MISORDERED_C });
    expect(places(await analyze({ cwd, paths: ["b.c", "a.ts", ".", "B.ts"] }))).toEqual([
      "B.ts:3 require-unmap",
      "a.ts:3 require-unmap",
      "a.ts:9 unmap-order",
      "b.c:5 unmap-order",
    ]);
  });

  test("lists a function that is too large", async () => {
    const { skipped } = await analyze({ cwd: workspace({ "a.ts": sample.tooLarge() }) });
    expect(skipped).toEqual([{ file: "a.ts", function: "huge", line: 2, reason: expect.any(String) }]);
  });
});

describe("options", () => {
  test("rules change the preset", async () => {
    const cwd = workspace({ "a.ts": sample.DEPRECATED + sample.misordered() });
    const { findings } = await analyze({ cwd, preset: "strict", rules: { "kmap/unmap-order": "warn" } });
    expect(findings.map(({ rule, severity }) => `${severity} ${rule}`)).toEqual([
      "error no-deprecated",
      "warning unmap-order",
    ]);
  });

  test("a rule's options reach the engine", async () => {
    const cwd = workspace({ "a.ts": sample.MISORDERED });
    const report = await analyze({
      cwd,
      rules: { "unmap-order": "off", "max-nesting": ["error", { max: 1 }] },
    });
    expect(places(report)).toEqual(["a.ts:4 max-nesting"]);
  });

  test("behavesLike gives an unseen function the effect of an API call", async () => {
    const cwd = workspace({
      "a.ts": sample.CALLER.replace("./helper.js", "vendor"),
      "b.c": "int first(struct page *page)\n{\n\tchar *addr = open(page);\n\treturn addr[0];\n}\n",
    });
    expect(places(await analyze({ cwd }))).toEqual([]);
    const report = await analyze({ cwd, behavesLike: { open: "kmap_local_page" } });
    expect(places(report)).toEqual(["a.ts:3 require-unmap", "b.c:3 require-unmap"]);
  });

  test.each([
    [{ path: ["."] }, 'unknown option "path": did you mean "paths"?'],
    [{ kernel: "gone" }, "kernel must be a folder, and gone is not one"],
    [{ paths: "src" }, 'paths must be a list of strings, not "src"'],
    [{ rules: { "unmap-ordr": "off" } }, 'unknown rule "unmap-ordr": did you mean "unmap-order"?'],
  ])("%j is refused", async (options, message) => {
    await expect(analyze(options as never)).rejects.toThrow(message);
  });
});

describe("bad input", () => {
  test("is listed, and the other files are still checked", async () => {
    const cwd = workspace({
      "broken.ts": `${sample.IMPORT}function (`,
      "good.ts": sample.LEAKING,
      "notes.txt": "",
    });
    symlinkSync("gone.ts", join(cwd, "link.ts"));
    const report = await analyze({ cwd, paths: [".", "missing", "notes.txt"] });
    expect(places(report)).toEqual(["good.ts:3 require-unmap"]);
    expect(report.errors).toEqual([
      { file: "broken.ts", message: expect.stringMatching(/syntax error/i) },
      { file: "link.ts", message: "cannot be read: no such file or directory" },
      { file: "missing", message: "no such file or folder" },
      { file: "notes.txt", message: expect.stringMatching(/^not a \.ts, /) },
    ]);
    expect(report.stats.files).toBe(1);
  });

  test.each(["big.ts", "big.c"])("%s is refused past the size limit, which the error names", async (name) => {
    const cwd = workspace({ [name]: name.endsWith(".c") ? sample.MISORDERED_C : sample.MISORDERED });
    truncateSync(join(cwd, name), 64 * 2 ** 20 + 1);
    const { errors } = await analyze({ cwd });
    expect(errors).toEqual([{ file: name, message: "larger than the limit of 64 MiB" }]);
  });
});

describe("a ts-morph project", () => {
  test("may live in memory, with path aliases given in code", async () => {
    const compilerOptions = { baseUrl: "/", paths: { "@lib/*": ["lib/*"] } };
    const project = new Project({ useInMemoryFileSystem: true, compilerOptions });
    project.createSourceFile("lib/helper.ts", sample.MAPPING_HELPER);
    project.createSourceFile("app/main.ts", sample.CALLER.replace("./", "@lib/"));
    const report = await analyze({ project });
    expect(places(report)).toEqual(["app/main.ts:3 require-unmap"]);
    expect(report.errors).toEqual([]);
    expect(places(await analyze({ project, paths: ["lib"] }))).toEqual([]);
    expect((await analyze({ project, paths: ["src"] })).errors).toEqual([
      { file: "src", message: "matches no file of the project" },
    ]);
  });

  test("is checked as it is in memory, with its other imports read from disk", async () => {
    const cwd = workspace({ "main.ts": "export {};", "helper.ts": sample.MAPPING_HELPER });
    const project = new Project();
    const main = project.addSourceFileAtPath(join(cwd, "main.ts"));
    expect(places(await analyze({ project, cwd }))).toEqual([]);
    main.replaceWithText(sample.CALLER);
    expect(places(await analyze({ project, cwd }))).toEqual(["main.ts:3 require-unmap"]);
  });
});
