import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compare, describe, disagreements } from "../../scripts/corpus-list.js";
import { ROOT, workspace } from "../support/workspace.js";

const place = (name: string) => ({ file: "fs/a.c", function: name, rule: "require-unmap" });
const entry = (name: string, label: string, more = {}) => ({ ...place(name), label, ...more });

function reportWith(names: string[], mappings: object[] = []) {
  const findings = names.map((name) => ({ ...place(name), severity: "error", line: 7, message: "leaks" }));
  return { findings, mappings, skipped: [], errors: [] };
}

test("labels are kept, new findings are unread, and a real defect is never dropped", () => {
  const findings = [
    entry("kept", "real", { why: "so" }),
    entry("lost", "real"),
    entry("mended", "false-alarm"),
  ];
  const report = reportWith(["kept", "kept"]);
  const comparison = compare({ counts: {}, findings }, report);
  expect(comparison.list.findings).toEqual([
    findings[0],
    entry("kept", "unread"),
    entry("lost", "real", { missed: true }),
  ]);
  expect(describe(comparison).slice(0, 4)).toEqual([
    "lost    real         fs/a.c lost require-unmap",
    "lost    false-alarm  fs/a.c mended require-unmap",
    "gained  unread       fs/a.c kept require-unmap, line 7: leaks",
    "findings: 1 real, 0 false-alarm, 1 unread; 1 real and missed",
  ]);
  expect(comparison.isSame).toBe(false);
  expect(compare(comparison.list, report).isSame).toBe(true);
  expect(compare(comparison.list, reportWith(["kept", "kept", "lost"])).gained).toMatchObject([findings[1]]);
});

test("a change of verdict is a difference", () => {
  const report = reportWith([], [{ verdict: "unverified", reason: { kind: "kept" } }]);
  const comparison = compare({ counts: { verified: 1 }, findings: [] }, report);
  expect(comparison.isSame).toBe(false);
  expect(describe(comparison)).toEqual(
    expect.arrayContaining(["     0 verified (was 1)", "     1 unverified: kept (was 0)"]),
  );
});

test("the page's tables must agree with the list", () => {
  const page = `## Findings in Linux 6.1

| file | function | the breach |
| - | - | - |
| \`fs/a.c\` | \`right\`, \`gone\` | A leak. |
`;
  const list = {
    findings: [entry("right", "real"), entry("gone", "real", { missed: true }), entry("odd", "false-alarm")],
  };
  expect(disagreements(page, "6.1", list)).toEqual([
    "should not have fs/a.c gone as real",
    "lacks fs/a.c odd as false-alarm",
  ]);
  expect(disagreements(page, "6.12", list)).toEqual([]);
});

test("the script compares a saved report", () => {
  const cwd = workspace({
    "linux/Makefile": "VERSION = 2\nPATCHLEVEL = 6\n",
    "saved.json": JSON.stringify(reportWith(["young"])),
  });
  const args = [join(ROOT, "scripts/corpus.js"), "--report", "saved.json", "linux"];
  expect(spawnSync(process.execPath, args, { cwd, env: {}, encoding: "utf8" })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^Linux 2\.6, .*\n {2}gained {2}unread +fs\/a\.c young/),
  });
});
