// Files as people have them give the same findings as the clean file.
import { renameSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { DISK, createHost } from "../../src/analyzer/files/host.js";
import { analyze } from "../../src/analyzer/index.js";
import { SourceCache } from "../../src/analyzer/files/source-cache.js";
import { places } from "../support/command.js";
import { SAVED_AS } from "../support/encodings.js";
import { asLintMessage, lint } from "../support/eslint.js";
import { IMPORT, MISORDERED, MISORDERED_C, misordered } from "../support/samples.js";
import { workspace, writeFiles } from "../support/workspace.js";

describe.each([
  ["a.ts", MISORDERED.replace("  kunmap_local(src)", "\t/* é */ kunmap_local(src)")],
  ["a.c", MISORDERED_C.replace("\tkunmap_local(src)", "\t/* é */ kunmap_local(src)")],
])("%s", (name, text) => {
  test.each(Object.entries(SAVED_AS))("saved as %s", async (_, save) => {
    const { findings, errors } = await analyze({ cwd: workspace({ [name]: save(text) }) });
    expect(errors).toEqual([]);
    expect(findings).toMatchObject([{ rule: "unmap-order", line: 5, column: 10, endColumn: 27 }]);
  });
});

const COMMON_JS = 'const { kmap_local_page, kunmap_local } = require("eslint-plugin-kmap/runtime");\n';

test.each([
  ...["ts", "mts", "cts", "js", "mjs"].map((extension) => [`a.${extension}`, MISORDERED]),
  ["a.cjs", COMMON_JS + misordered().replace("export ", "")],
  ["a.tsx", `${MISORDERED}export const view = <p>it's</p>;`],
  ["a.jsx", `${MISORDERED}export const view = <p>it's</p>;`],
  ["shebang.js", MISORDERED.replace(IMPORT, `#!/usr/bin/env node\n${IMPORT.trimEnd()}`)],
  ["decorated.ts", `${MISORDERED}@sealed export class Disk { @logged() read(@inject page) {} }`],
  ["marked.ts", `\ufeff${MISORDERED}`],
  ["astral.ts", MISORDERED.replace("  kunmap_local(src)", "/* 🙂字 */ kunmap_local(src)")],
  ["old-mac.ts", MISORDERED.replaceAll("\n", "\r")],
  ["my [id] é/a (1).ts", MISORDERED],
])("the command and ESLint agree on %s", async (name, text) => {
  const cwd = workspace({ [name]: text });
  const report = await analyze({ cwd });
  expect(places(report)).toEqual([`${name}:5 unmap-order`]);
  expect(lint(cwd, name)).toMatchObject(report.findings.map(asLintMessage));
});

test.each([[[]], [["a.c"]]])("a bare CR ends a C comment or directive, with the paths %j", async (paths) => {
  const text = `// SPDX-License-Identifier: GPL-2.0\n#include <linux/highmem.h>\n${MISORDERED_C}`;
  const cwd = workspace({ "a.c": text.replaceAll("\n", "\r") });
  expect(places(await analyze({ cwd, paths }))).toEqual(["a.c:7 unmap-order"]);
});

test("a header is checked as C", async () => {
  const cwd = workspace({ "a.h": `static inline ${MISORDERED_C}` });
  expect(places(await analyze({ cwd }))).toEqual(["a.h:5 unmap-order"]);
});

describe("the host", () => {
  test("gives the same object while the text is the same, from disk or editor", () => {
    const path = join(workspace({ "a.ts": "one" }), "a.ts");
    const first = DISK.read(path);
    expect(first).toEqual({ path, text: "one", language: "typescript" });
    expect(DISK.read(path)).toBe(first);
    expect(createHost(new Map([[path, "one"]])).read(path)).toBe(first);
    expect(createHost(new Map([[path, "two"]])).read(path)?.text).toBe("two");
    expect(DISK.read(path)?.text).toBe("one");
  });

  test.each([0, 60_000])("sees an edit that keeps size and time, to a file %i ms old", (age) => {
    const cwd = workspace({ "a.ts": "one" });
    const path = join(cwd, "a.ts");
    utimesSync(path, 1, 1);
    vi.setSystemTime(Date.now() + age);
    onTestFinished(() => void vi.useRealTimers());
    DISK.read(path);
    writeFiles(cwd, { "b.ts": "two" });
    renameSync(join(cwd, "b.ts"), path);
    utimesSync(path, 1, 1);
    expect(DISK.read(path)?.text).toBe("two");
  });

  test("has nothing for a folder, or for a path through a file", () => {
    const cwd = workspace({ "a.ts": "" });
    expect([DISK.read(cwd), DISK.read(join(cwd, "a.ts/index.ts"))]).toEqual([undefined, undefined]);
  });

  test("its cache drops the file that was used least recently", () => {
    const cache = new SourceCache(25_000);
    const read = (path: string) => cache.intern(path, "x".repeat(10_000));
    const [a, b] = [read("/a.ts"), read("/b.ts")];
    read("/a.ts");
    read("/c.ts");
    expect(read("/a.ts")).toBe(a);
    expect(read("/b.ts")).not.toBe(b);
  });
});
