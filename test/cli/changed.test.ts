import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jsonReport, kmapLint, places } from "../support/command.js";
import { branchFrom, commit, git } from "../support/git.js";
import { CALLER, CLEAN, LEAKING, MAPPING_HELPER, MISORDERED_C, PLAIN_HELPER } from "../support/samples.js";
import { workspace, writeFiles } from "../support/workspace.js";

const SINCE_MAIN = ["--changed-since", "main"];

test("committed, edited and new files are reported on, and no others", async () => {
  const cwd = branchFrom({ "old.ts": LEAKING, "committed.ts": CLEAN, "é dited.ts": CLEAN });
  git(cwd, ["switch", "main"]);
  commit(cwd, { "old.ts": CLEAN });
  git(cwd, ["switch", "topic"]);
  expect((await kmapLint(cwd, SINCE_MAIN)).code).toBe(0);

  commit(cwd, { "committed.ts": LEAKING });
  writeFiles(cwd, { "é dited.ts": LEAKING, "new.c": MISORDERED_C });
  const { findings } = await jsonReport(cwd, SINCE_MAIN);
  expect(findings.map(({ file }) => file)).toEqual(["committed.ts", "new.c", "é dited.ts"]);
});

test("so are the callers of a changed helper, even through a link to the folder", async () => {
  const cwd = branchFrom({
    "src/main.ts": CALLER,
    "src/helper.ts": PLAIN_HELPER,
    "src/main.c": "int first(struct page *page)\n{\n\tchar *addr = open_page(page);\n\treturn addr[0];\n}\n",
    "src/helper.c": "void *open_page(struct page *page) { return 0; }\n",
  });
  writeFiles(cwd, {
    "src/helper.ts": MAPPING_HELPER,
    "src/helper.c": "void *open_page(struct page *page) { return kmap_local_page(page); }\n",
  });
  const outside = workspace();
  symlinkSync(join(cwd, "src"), join(outside, "link"));
  expect(places(await jsonReport(outside, [...SINCE_MAIN, "link"]))).toEqual([
    "link/main.c:3 require-unmap",
    "link/main.ts:3 require-unmap",
  ]);
});

test("every file of a nested repository counts, while it is new or differs", async () => {
  const cwd = branchFrom({ "a.ts": CLEAN });
  const inner = join(cwd, "inner");
  git(cwd, ["init", "inner"]);
  commit(inner, { "src/b.ts": LEAKING });
  const found = ["inner/src/b.ts:3 require-unmap"];
  expect(places(await jsonReport(cwd, SINCE_MAIN))).toEqual(found);

  commit(cwd, {});
  expect(places(await jsonReport(cwd, ["--changed-since", "HEAD"]))).toEqual([]);
  writeFiles(inner, { "src/b.ts": `${LEAKING}\n` });
  expect(places(await jsonReport(cwd, ["--changed-since", "HEAD"]))).toEqual(found);
});

test("before the first commit, every file has changed since HEAD", async () => {
  const cwd = workspace({ "staged.ts": LEAKING, "untracked.c": MISORDERED_C });
  git(cwd, ["init"]);
  git(cwd, ["add", "staged.ts"]);
  const { findings } = await jsonReport(cwd, ["--changed-since", "HEAD"]);
  expect(findings.map(({ file }) => file)).toEqual(["staged.ts", "untracked.c"]);
});

test.each(["nowhere", "--all"])("the ref %s is an error", async (ref) => {
  const result = await kmapLint(branchFrom({ "a.ts": CLEAN }), [`--changed-since=${ref}`]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(`"${ref}" is unknown to git`) });
});

test("a folder outside git is an error", async () => {
  const result = await kmapLint(workspace({ "a.ts": CLEAN }), SINCE_MAIN);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining("is not in a git repository") });
});
