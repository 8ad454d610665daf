import { readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Report } from "../../src/analyzer/index.js";
import { jsonReport, kmapLint, places } from "../support/command.js";
import { branchFrom, commit, git } from "../support/git.js";
import * as sample from "../support/samples.js";
import { workspace, writeFiles } from "../support/workspace.js";

const UNMAPS_C = "void done(void *addr)\n{\n\tkunmap_local(addr);\n}\n";
const USER_C = (ending: string): string =>
  `#include "local.h"\nvoid touch(struct page *page)\n{\n\tchar *a = kmap_local_page(page);\n\n\t${ending};\n}\n`;
const UNMAPS_TS = `${sample.IMPORT}export function done(a) { kunmap_local(a); }\n`;
const USER_TS = (from: string): string =>
  `${sample.IMPORT}import { done } from "${from}";\nexport function touch(page) { done(kmap_local_page(page)); }\n`;
const ALIAS = (target: string): string =>
  JSON.stringify({ compilerOptions: { paths: { "@done": [target] } } });

/** Each file with the texts that it may have. The first is the usual one, and undefined is no file. */
const VERSIONS: Record<string, (string | undefined)[]> = {
  "core/helper.c": [
    UNMAPS_C,
    undefined,
    UNMAPS_C.replace("done", "finish"),
    `static ${UNMAPS_C}`,
    "void done(void *addr) {}\n",
  ],
  "core/other.c": [undefined, UNMAPS_C],
  "driver/local.h": ["#define END(a) kunmap_local(a)\n", undefined, "#define END(a)\n", "\n"],
  "driver/by-call.c": [USER_C("done(a)")],
  "driver/by-macro.c": [USER_C("END(a)")],
  "driver/old.c": [sample.MISORDERED_C],
  "app/helper.ts": [UNMAPS_TS, undefined, "export function done() {}\n", UNMAPS_TS.replace("done", "finish")],
  "app/idle.ts": ["export function done() {}\n"],
  "app/barrel.ts": [
    'export * from "./helper.js";\n',
    'export * from "./idle.js";\n',
    "export {};\n",
    undefined,
  ],
  "app/direct.ts": [USER_TS("./helper.js")],
  "app/by-barrel.ts": [USER_TS("./barrel.js")],
  "app/by-alias.ts": [USER_TS("@done")],
  "app/tsconfig.json": [ALIAS("./helper.ts"), ALIAS("./idle.ts"), undefined],
  "app/old.ts": [sample.LEAKING],
  "kmap-lint.json": [
    undefined,
    '{ "rules": { "unmap-order": "off" } }',
    '{ "behavesLike": { "done": "kunmap_local" } }',
  ],
};

const edits = fc.array(
  fc.oneof(
    ...Object.entries(VERSIONS)
      .filter(([, texts]) => texts.length > 1)
      .map(([name, texts]) => fc.tuple(fc.constant(name), fc.constantFrom(...texts))),
  ),
  { minLength: 1, maxLength: 3 },
);

function apply(cwd: string, changes: (readonly [string, string | undefined])[]): void {
  for (const [name, text] of changes) {
    if (text === undefined) rmSync(join(cwd, name), { force: true });
    else writeFiles(cwd, { [name]: text });
  }
}

function resultsOf(report: Report): string[] {
  const unverified = report.mappings.filter(({ verdict }) => verdict === "unverified");
  return [...places(report), ...unverified.map(({ file, line }) => `${file}:${line} unverified`)];
}

test("over random edits, both flags report all that the full run has gained", async () => {
  let gains = 0;
  const property = fc.asyncProperty(edits, edits, async (earlier, later) => {
    const cwd = branchFrom({ "notes.txt": "" });
    apply(cwd, [...Object.entries(VERSIONS).map(([name, [text]]) => [name, text] as const), ...earlier]);
    commit(cwd, {});
    const before = await jsonReport(cwd);
    apply(cwd, later);
    const after = await jsonReport(cwd);
    const gained = resultsOf(after).filter((result) => !resultsOf(before).includes(result));
    gains += gained.length;

    const changed = await jsonReport(cwd, ["--changed-since=HEAD"]);
    expect(resultsOf(changed)).toEqual(expect.arrayContaining(gained));
    expect(resultsOf(after)).toEqual(expect.arrayContaining(resultsOf(changed)));
    expect(changed.errors).toEqual(after.errors);
    if (later.some(([name]) => name === "kmap-lint.json")) return;
    expect(changed.findings.filter(({ file }) => file.includes("/old."))).toEqual([]);
    const fresh = places(await jsonReport(cwd, ["--new-since=HEAD"]));
    expect(fresh).toEqual(places(after).filter((place) => gained.includes(place)));
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.KMAP_EDITS ?? 25) });
  expect(gains).toBeGreaterThan(10);
});

describe("--changed-since", () => {
  test("sees a helper go that lies outside the paths", async () => {
    const cwd = branchFrom({ "core/helper.c": UNMAPS_C, "driver/a.c": USER_C("done(a)") });
    rmSync(join(cwd, "core"), { recursive: true });
    expect(places(await jsonReport(join(cwd, "driver"), ["--changed-since=main"]))).toEqual([
      "a.c:4 require-unmap",
    ]);
  });

  test("reports on everything once the baseline or a link has changed", async () => {
    const cwd = branchFrom({ "a.ts": sample.LEAKING, "known.json": '{ "version": 1, "findings": [] }' });
    symlinkSync("here", join(cwd, "link"));
    commit(cwd, {});
    const args = ["--changed-since=HEAD", "--baseline=known.json"];
    writeFiles(cwd, { "known.json": '{ "version": 2, "findings": [] }' });
    expect([(await kmapLint(cwd, args)).code, (await kmapLint(cwd, args.slice(0, 1))).code]).toEqual([1, 0]);
    rmSync(join(cwd, "link"));
    expect((await kmapLint(cwd, args.slice(0, 1))).code).toBe(1);
  });
});

describe("--new-since", () => {
  const SINCE_MAIN = ["--new-since", "main"];

  test("hides what has only moved, and leaves the work tree and the index alone", async () => {
    const cwd = branchFrom({ "a.ts": sample.LEAKING, "b.c": sample.MISORDERED_C });
    renameSync(join(cwd, "b.c"), join(cwd, "moved.c"));
    commit(cwd, {});
    const edited = sample.IMPORT + sample.misordered("swap") + sample.leaking();
    writeFiles(cwd, { "a.ts": edited });
    const index = readFileSync(join(cwd, ".git/index"));
    expect(places(await jsonReport(cwd, SINCE_MAIN))).toEqual(["a.ts:5 unmap-order"]);
    expect(await kmapLint(cwd, SINCE_MAIN)).toMatchObject({
      code: 1,
      stderr: "kmap-lint: --new-since hides 2 findings that main has too\n",
    });
    expect([readFileSync(join(cwd, "a.ts"), "utf8"), readFileSync(join(cwd, ".git/index"))]).toEqual([
      edited,
      index,
    ]);
  });

  test("a copy is new, and so is a file that git ignores", async () => {
    const cwd = branchFrom({ "old/a.c": sample.MISORDERED_C, ".gitignore": "made.c" });
    writeFiles(cwd, {
      "old/a.c": `${sample.MISORDERED_C}\n`,
      "young/a.c": sample.MISORDERED_C,
      "made.c": sample.MISORDERED_C,
    });
    expect(places(await jsonReport(cwd, [...SINCE_MAIN, "young", "made.c"]))).toEqual([
      "made.c:5 unmap-order",
      "young/a.c:5 unmap-order",
    ]);
  });

  test("does not blame the branch for what the ref has mended since", async () => {
    const cwd = branchFrom({ "a.ts": sample.LEAKING });
    git(cwd, ["switch", "main"]);
    commit(cwd, { "a.ts": sample.CLEAN });
    git(cwd, ["switch", "topic"]);
    expect((await kmapLint(cwd, SINCE_MAIN)).code).toBe(0);
  });

  test("names itself in an error", async () => {
    const { code, stderr } = await kmapLint(workspace({ "a.ts": "" }), SINCE_MAIN);
    expect([code, stderr]).toEqual([2, "kmap-lint: --new-since: . is not in a git repository\n"]);
  });
});
