import { readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { jsonReport, kmapLint, places } from "../support/command.js";
import {
  CALLER,
  CLEAN,
  IMPORT,
  LEAKING,
  MAPPING_HELPER,
  MISORDERED,
  MISORDERED_C,
  leaking,
  misordered,
} from "../support/samples.js";
import { type Files, ROOT, workspace, writeFiles } from "../support/workspace.js";

const USE = ["--baseline", "baseline.json"];
const UPDATE = [...USE, "--update-baseline"];

const STORED_FILES = { "src/a.ts": MISORDERED + leaking(), "src/b.c": MISORDERED_C };

function stored(version: number): string {
  return readFileSync(join(ROOT, `fixtures/formats/baseline-v${version}.json`), "utf8");
}

async function adopted(files: Files): Promise<string> {
  const cwd = workspace(files);
  expect((await kmapLint(cwd, UPDATE)).code).toBe(0);
  return cwd;
}

function baselineIn(cwd: string): string {
  return readFileSync(join(cwd, "baseline.json"), "utf8");
}

function filesInBaseline(cwd: string): string[] {
  return JSON.parse(baselineIn(cwd)).findings.map(({ file }: { file: string }) => file);
}

test.each([1, 2])("a version %i baseline works for ever, from any folder", async (version) => {
  const cwd = workspace({ ...STORED_FILES, "baseline.json": stored(version) });
  const result = await kmapLint(join(cwd, "src"), ["--baseline", "../baseline.json"]);
  expect(result).toMatchObject({ code: 0, stderr: "kmap-lint: the baseline hides 3 findings\n" });
  await kmapLint(cwd, UPDATE);
  expect(baselineIn(cwd)).toBe(stored(2));
});

describe("a leak is known by its way out", () => {
  const store = (body: string): Files => ({
    "a.c": `int store(struct page *page, int bad, int full)
{
	char *a = kmap_local_page(page);
	${body}
	kunmap_local(a);
out:
	return 0;
}`,
  });

  test.each([
    [
      1,
      "if (bad) return -EINVAL;",
      "if (bad) { kunmap_local(a); return -EINVAL; } if (full) return -ENOSPC;",
    ],
    [1, "if (bad) return -EINVAL;", "if (full) return -EINVAL;"],
    [1, "if (bad) return -EINVAL;", "if (bad) return -EINVAL; if (full) return -ENOSPC;"],
    [1, "if (bad) goto out;", "if (full) goto out;"],
    [0, "if (bad) return -EINVAL;", "if (full) a[0] = 0;\n\tif ( bad )\n\t\treturn -EINVAL;"],
    [0, "if (bad) return -EINVAL;", "if (bad) return -EINVAL; if (full) { kunmap_local(a); return 1; }"],
  ])("the exit code is %i when `%s` becomes %j", async (code, before, after) => {
    const cwd = await adopted(store(before));
    writeFiles(cwd, store(after));
    const result = await kmapLint(cwd, USE);
    expect([result.code, result.stderr.includes("stale baseline entry")]).toEqual([code, code === 1]);
  });

  test("but a version 1 entry hides it whichever way it takes", async () => {
    const files = { ...STORED_FILES, "src/a.ts": MISORDERED + leaking().replace("(0)", "(1)") };
    expect((await kmapLint(workspace({ ...files, "baseline.json": stored(1) }), USE)).code).toBe(0);
    expect((await kmapLint(workspace({ ...files, "baseline.json": stored(2) }), USE)).code).toBe(1);
  });
});

test.each([
  ["a tsconfig", { "tsconfig.json": '{ "extends": "./gone.json" }' }],
  ["a helper", { "helper.ts": `${IMPORT}export const (` }],
])("an update keeps an entry while %s cannot be read", async (_, damage) => {
  const cwd = await adopted({ "main.ts": CALLER, "helper.ts": MAPPING_HELPER, "tsconfig.json": "{}" });
  writeFiles(cwd, damage);
  expect((await kmapLint(cwd, [...UPDATE, "--project=.", "."])).code).toBe(2);
  expect(filesInBaseline(cwd)).toEqual(["main.ts"]);
});

test("a link to the checkout, or to a folder in it, names the same files", async () => {
  const cwd = await adopted({
    "src/a.ts": LEAKING,
    "src/made.ts": LEAKING,
    "kmap-lint.json": '{ "ignore": ["/src/made.ts"] }',
  });
  const link = join(workspace(), "link");
  symlinkSync(cwd, link);
  const quiet = { code: 0, stderr: "kmap-lint: the baseline hides 1 finding\n" };
  expect(await kmapLint(cwd, [...USE, link])).toMatchObject(quiet);
  expect(await kmapLint(join(cwd, "src"), ["--baseline", join(link, "baseline.json"), link])).toMatchObject(
    quiet,
  );
  symlinkSync("src", join(cwd, "alias"));
  expect(await kmapLint(cwd, [...UPDATE, "alias/a.ts"])).toMatchObject({ code: 0 });
  expect(filesInBaseline(cwd)).toHaveLength(1);
  expect(await kmapLint(cwd, USE)).toMatchObject(quiet);
});

test("code that is moved, indented or renamed as a file stays quiet", async () => {
  const cwd = await adopted({ "a.ts": IMPORT + misordered() + leaking() });
  writeFiles(cwd, { "a.ts": `// a note\n${IMPORT}${leaking()}\n${misordered()}`.replaceAll("  ", "\t") });
  const quiet = { code: 0, stderr: "kmap-lint: the baseline hides 2 findings\n" };
  expect(await kmapLint(cwd, USE)).toMatchObject(quiet);
  renameSync(join(cwd, "a.ts"), join(cwd, "b.ts"));
  expect(await kmapLint(cwd, USE)).toMatchObject(quiet);
});

test("mending one defect does not pay for another, and its entry is reported as stale", async () => {
  const cwd = await adopted({ "a.ts": IMPORT + leaking("old") });
  writeFiles(cwd, { "a.ts": IMPORT + leaking("young") });
  const { code, stderr } = await kmapLint(cwd, USE);
  expect(code).toBe(1);
  expect(stderr).toContain("a.ts: stale baseline entry: require-unmap in `old` is gone");
});

test("a copy of a known defect is new", async () => {
  const cwd = await adopted({ "b.ts": LEAKING });
  writeFiles(cwd, { "a.ts": LEAKING });
  expect(places(await jsonReport(cwd, USE))).toEqual(["a.ts:3 require-unmap"]);
});

test("an update drops what is gone, and keeps what the run could not judge", async () => {
  const names = ["broken.ts", "deleted.ts", "elsewhere.ts", "mended.ts"];
  const cwd = await adopted({
    ...Object.fromEntries(names.map((name) => [name, LEAKING])),
    "off.ts": MISORDERED,
  });
  writeFiles(cwd, { "mended.ts": CLEAN, "broken.ts": `${LEAKING}function (` });
  rmSync(join(cwd, "deleted.ts"));
  const { code } = await kmapLint(cwd, [
    ...UPDATE,
    "--rule=unmap-order=off",
    "broken.ts",
    "mended.ts",
    "off.ts",
  ]);
  expect(code).toBe(2);
  expect(filesInBaseline(cwd)).toEqual(["broken.ts", "elsewhere.ts", "off.ts"]);
});

test.each([
  ["", "not valid JSON"],
  ['<<<<<<< HEAD\n{ "version": 1 }', "not valid JSON"],
  ['{ "name": "some other file" }', "version must be 1"],
  ['{ "version": 3, "findings": [] }', "format version 3 is newer"],
  ['{ "version": 1, "findings": [{ "file": "a.ts" }] }', "findings[0].function must be a string"],
])("%j is refused and left as it is", async (text, cause) => {
  const cwd = workspace({ "a.ts": LEAKING, "baseline.json": text });
  for (const args of [USE, UPDATE]) {
    const { code, stderr } = await kmapLint(cwd, args);
    expect(code).toBe(2);
    expect(stderr).toContain(`kmap-lint: baseline.json: ${cause}`);
  }
  expect(baselineIn(cwd)).toBe(text);
});

test("a missing baseline is an error that says how to make one", async () => {
  const result = await kmapLint(workspace({ "a.ts": CLEAN }), USE);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining("--update-baseline") });
});

test("an unused suppression is judged only by a run that looks for those", async () => {
  const cwd = workspace({ "a.ts": `// eslint-disable-next-line kmap/unmap-order\n${CLEAN}` });
  const updateAll = [...UPDATE, "--report-unused-suppressions"];
  await kmapLint(cwd, updateAll);
  writeFiles(cwd, { "a.ts": CLEAN });
  await kmapLint(cwd, UPDATE);
  expect(filesInBaseline(cwd)).toEqual(["a.ts"]);
  await kmapLint(cwd, updateAll);
  expect(filesInBaseline(cwd)).toEqual([]);
});

test("a new baseline gets its folder", async () => {
  const cwd = workspace({ "a.ts": LEAKING });
  await kmapLint(cwd, ["--baseline", "ci/baseline.json", "--update-baseline"]);
  expect(filesInBaseline(join(cwd, "ci"))).toEqual(["../a.ts"]);
});
