import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { FLAGS } from "../../src/cli/arguments.js";
import { Progress } from "../../src/cli/progress.js";
import { jsonReport, kmapLint, places } from "../support/command.js";
import * as sample from "../support/samples.js";
import { ROOT, workspace } from "../support/workspace.js";

describe("the exit code", () => {
  test.each([
    [0, "a clean file", sample.CLEAN, []],
    [0, "a warning", sample.DEPRECATED, []],
    [0, "a warning within the limit", sample.DEPRECATED, ["--max-warnings", "1"]],
    [0, "a warning without a limit", sample.DEPRECATED, ["--max-warnings", "-1"]],
    [0, "an error made a warning", sample.LEAKING, ["--rule", "require-unmap=warn"]],
    [0, "a skipped function", sample.tooLarge(), []],
    [1, "an error", sample.LEAKING, []],
    [1, "a warning under strict", sample.DEPRECATED, ["--preset", "strict"]],
    [1, "a hidden warning past the limit", sample.DEPRECATED, ["--quiet", "--max-warnings=0"]],
    [1, "a skipped function at a strict gate", sample.tooLarge(), ["--fail-on-skipped"]],
    [2, "a syntax error", `${sample.IMPORT}function (`, []],
    [2, "a syntax error in a named file that never maps", "function (", ["a.ts"]],
    [2, "a missing tsconfig", sample.CLEAN, ["--project", "gone.json", "a.ts"]],
  ])("is %i for %s", async (code, _, text, args) => {
    expect((await kmapLint(workspace({ "a.ts": text }), args)).code).toBe(code);
  });

  test("is 2 for a missing path, which gets one line, and the rest is still checked", async () => {
    const result = await kmapLint(workspace({ "a.ts": sample.LEAKING }), ["a.ts", "gone"]);
    expect(result).toMatchObject({ code: 2, stderr: "kmap-lint: gone: no such file or folder\n" });
    expect(result.stdout).toContain("error[kmap/require-unmap]");
  });
});

test.each([
  ["--formt json", 'unknown flag "--formt": did you mean "--format"?'],
  ["--stdin", 'unknown flag "--stdin": did you mean "--stdin-filename"?'],
  ["--constructor", 'unknown flag "--constructor"'],
  ["--format jsno", 'unknown format "jsno": did you mean "json"?'],
  ["--format", "--format needs a value"],
  ["--baseline --quiet", "--baseline needs a value"],
  ["--quiet=no", "--quiet takes no value"],
  ["--preset strcit", 'unknown preset "strcit": did you mean "strict"?'],
  ["--rule unmap-oder=off", 'unknown rule "unmap-oder": did you mean "unmap-order"?'],
  ["--rule unmap-order=warning", 'unknown level of unmap-order "warning": did you mean "warn"?'],
  ["--rule unmap-order", "--rule must be NAME=LEVEL"],
  ["--explain nesting", 'unknown rule "nesting": did you mean "max-nesting"?'],
  ["--max-warnings few", '--max-warnings must be a whole number, not "few"'],
  ["--fix --fix-dry-run", "--fix and --fix-dry-run cannot be used together"],
  ["--update-baseline", "--update-baseline needs --baseline FILE"],
  ["-", "reading standard input needs --stdin-filename PATH"],
  ["--stdin-filename a.ts b.ts", "--stdin-filename takes the place of paths"],
  ["--output-file a.ts", "--output-file a.ts would overwrite an input"],
  ["--baseline b.json --output-file ./b.json", "--output-file ./b.json would overwrite an input"],
  ["--project app.json --output-file app.json", "--output-file app.json would overwrite an input"],
  ["--output-file kmap-lint.json", "--output-file kmap-lint.json has the name of a configuration file"],
  ["--output-file a.ts/report.txt", "a.ts/report.txt: cannot be written"],
  ["--root a.ts", "root must be a folder, and a.ts is not one"],
  ["--kernel ../gone", "kernel must be a folder, and ../gone is not one"],
  ["--kbuild", "--kbuild needs a file from the build"],
  ["--kbuild --fix -DA a.c", "--kbuild and --fix cannot be used together"],
  ["--config gone.json", "gone.json: no such file or directory"],
])("`%s` is refused in one line", async (line, message) => {
  const { code, stdout, stderr } = await kmapLint(workspace({ "a.ts": sample.CLEAN }), line.split(" "));
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr.split("\n")).toEqual([expect.stringContaining(`kmap-lint: ${message}`), ""]);
});

describe("information", () => {
  test("--help and the manual name every flag", async () => {
    const { code, stdout } = await kmapLint(ROOT, ["--help"]);
    const manual = readFileSync(join(ROOT, "docs/command.md"), "utf8");
    expect(code).toBe(0);
    for (const text of [stdout, manual]) {
      expect(Object.keys(FLAGS).filter((flag) => !new RegExp(`--${flag}[ \`]`).test(text))).toEqual([]);
    }
  });

  test("--version prints the package's", async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    expect((await kmapLint(ROOT, ["--version"])).stdout).toBe(`${version}\n`);
  });

  test("--explain prints the rule's page", async () => {
    const { stdout } = await kmapLint(ROOT, ["--explain", "kmap/unmap-order"]);
    expect(stdout).toMatch(/^# .*unmap-order/);
    expect(stdout).not.toContain("<!--");
  });
});

test.each([
  ["a.ts", sample.MISORDERED],
  ["a.c", sample.MISORDERED_C],
  ["new/b.c", sample.MISORDERED_C],
])("--stdin-filename %s checks standard input in place of the file", async (name, stdin) => {
  const cwd = workspace({ "a.ts": sample.CLEAN, "a.c": "", "other.ts": sample.LEAKING });
  const { stdout } = await kmapLint(cwd, ["--stdin-filename", name, "-f", "json"], { stdin });
  expect(places(JSON.parse(stdout))).toEqual([`${name}:5 unmap-order`]);
});

test("--project takes a folder, and without paths checks the project's files", async () => {
  const cwd = workspace({
    "app/tsconfig.json": '{ "include": ["src"] }',
    "app/src/a.ts": sample.LEAKING,
    "app/scratch.ts": sample.LEAKING,
  });
  expect(places(await jsonReport(cwd, ["-p", "app"]))).toEqual(["app/src/a.ts:3 require-unmap"]);
});

test("--project without paths says that it leaves C out", async () => {
  const cwd = workspace({ "tsconfig.json": "{}", "a.ts": sample.CLEAN, "b.c": sample.MISORDERED_C });
  expect((await kmapLint(cwd, ["-p", "."])).stderr).toContain("the tsconfig leaves out 1 C file");
  expect(await kmapLint(cwd, ["-p", ".", "."])).toMatchObject({ code: 1, stderr: "" });
});

test("--project with a path through a file is a missing tsconfig", async () => {
  const result = await kmapLint(workspace({ "a.ts": sample.CLEAN }), ["-p", "a.ts/app", "a.ts"]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringMatching(/^kmap-lint: a\.ts\/app: /) });
});

test("--ignore-pattern says so when it leaves out a named file", async () => {
  const result = await kmapLint(workspace({ "a.ts": sample.LEAKING }), ["--ignore-pattern", "a.*", "a.ts"]);
  expect(result).toMatchObject({ code: 0, stderr: "kmap-lint: a.ts: ignored by a pattern\n" });
});

test("--output-file takes the report, without colour", async () => {
  const cwd = workspace({ "a.ts": sample.LEAKING });
  const result = await kmapLint(cwd, ["-o", "out/report.txt"], { isTTY: true });
  expect(result).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("1 error") });
  expect(readFileSync(join(cwd, "out/report.txt"), "utf8")).toBe((await kmapLint(cwd)).stdout);
});

test.each([
  [true, { isTTY: true }],
  [true, { isTTY: true, env: { NO_COLOR: "" } }],
  [false, { isTTY: true, env: { NO_COLOR: "1" } }],
  [false, { isTTY: true, env: { TERM: "dumb" } }],
  [false, { isTTY: false }],
])("colour is %s with %j", async (isColoured, surroundings) => {
  const { stdout } = await kmapLint(workspace({ "a.ts": sample.LEAKING }), [], surroundings);
  expect(stdout.includes("\u001b[")).toBe(isColoured);
});

test.each([
  [true, ["\r\u001b[KChecking 2 of 9 files", "\r\u001b[K"]],
  [false, []],
])("progress, where being on a terminal is %s, waits for a long run", (isTTY, expected) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const written: unknown[] = [];
  const stderr = { isTTY, write: (text: unknown) => written.push(text) };
  const progress = new Progress({ cwd: ROOT, env: {}, stdout: stderr, stderr, readStdin: vi.fn() });
  progress.update(1, 9);
  vi.advanceTimersByTime(1000);
  progress.update(2, 9);
  progress.update(3, 9);
  progress.clear();
  expect(written).toEqual(expected);
});

test("a run that checked nothing does not read as clean", async () => {
  const { code, stdout } = await kmapLint(workspace(), ["gone.ts"]);
  expect({ code, stdout }).toEqual({
    code: 2,
    stdout: "No file was checked.\n1 path could not be checked.\n",
  });
});
