import { describe, expect, test } from "vitest";
import { noUnverifiedMapping } from "../../rules/no-unverified-mapping.js";
import { problemsIn } from "../../src/analyzer/findings/diagnose.js";
import { mappingsIn } from "../../src/analyzer/findings/mappings.js";
import { toReport } from "../../src/analyzer/findings/outcome.js";
import { pretty } from "../../src/cli/reporters/pretty.js";
import { summaryOf } from "../../src/cli/reporters/summary.js";
import { jsonReport, kmapLint, places } from "../support/command.js";
import { KEPT_C, LEAKING } from "../support/samples.js";
import { workspace } from "../support/workspace.js";

describe("from end to end", () => {
  const files = { "kept.c": KEPT_C, "leak.ts": LEAKING };
  const COUNTS = "2 mappings: 0 verified, 1 with findings, 1 unverified";

  test("the report has a verdict for each mapping, whether or not its finding is shown", async () => {
    const { mappings } = await jsonReport(workspace(files), ["--rule=require-unmap=off"]);
    expect(mappings).toMatchObject([
      { file: "kept.c", function: "start", line: 4, column: 9, api: "vmap", reason: { file: "kept.c" } },
      { file: "leak.ts", function: "peek", line: 3, verdict: "finding" },
    ]);
    expect(mappings[1]).not.toHaveProperty("reason");
  });

  test.each([
    ["pretty", /^unverified\[\w+\]: the mapping from `vmap` is not verified: .*\n +--> kept\.c:4:9$/m],
    ["compact", /^kept\.c:4:9: note: the mapping from `vmap` is not verified: .* \[unverified\]$/m],
    ["github", /^::notice file=kept\.c,line=4,title=kmap-lint::the mapping from `vmap` is not verified/m],
  ])("%s counts them, and lists the unverified ones on request", async (format, listing) => {
    const plain = await kmapLint(workspace(files), ["--format", format]);
    expect(plain.stdout + plain.stderr).toContain(`${COUNTS} (--show-unverified lists them).`);
    expect(plain.stdout).not.toMatch(listing);
    const listed = await kmapLint(workspace(files), ["--format", format, "--show-unverified"]);
    expect(listed.stdout + listed.stderr).toContain(`${COUNTS}.`);
    expect(listed.stdout).toMatch(listing);
  });

  test("SARIF has a notification for an unverified mapping", async () => {
    const [run] = JSON.parse((await kmapLint(workspace(files), ["--format", "sarif"])).stdout).runs;
    expect(run.invocations[0].toolExecutionNotifications).toMatchObject([
      { level: "note", locations: [{ physicalLocation: { artifactLocation: { uri: "kept.c" } } }] },
    ]);
  });

  test.each([
    [0, 0, ""],
    [0, 0, "--preset=strict"],
    [0, 1, "--show-unverified"],
    [1, 1, "--fail-on-unverified"],
    [1, 1, "--preset=verified"],
    [1, 1, "--preset=verified --show-unverified"],
  ])("the exit code is %i, and the mapping is listed %i times, with `%s`", async (code, times, flags) => {
    const result = await kmapLint(workspace({ "kept.c": KEPT_C }), flags.split(" ").filter(Boolean));
    expect([result.code, result.stdout.split("is not verified").length - 1]).toEqual([code, times]);
  });

  test("the rule can be suppressed and baselined, and the verdict stays", async () => {
    const comment = "/* kmap-lint-disable no-unverified-mapping */\n";
    const cwd = workspace({ "a.c": comment + KEPT_C, "b.c": KEPT_C });
    expect(places(await jsonReport(cwd, ["--preset=verified"]))).toEqual(["b.c:4 no-unverified-mapping"]);
    const args = ["--preset=verified", "--baseline=known.json"];
    await kmapLint(cwd, [...args, "--update-baseline"]);
    expect(await kmapLint(cwd, args)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("2 unverified"),
    });
  });
});

describe("from the engine's verdicts", () => {
  const file = { path: "/top/a.c", text: "a = open(p);\nb = kmap(q);\nkeep(b);\n", language: "c" };
  const at = (code: string) => ({
    file,
    start: file.text.indexOf(code),
    end: file.text.indexOf(code) + code.length,
  });
  const assumption = { message: "`keep` only borrows it", site: at("keep(b)") };
  const verified = { site: at("open(p)"), api: "open", verdict: "verified", assumes: [assumption] };
  const reason = { kind: "kept", message: "`keep` stores it", site: at("keep(b)") };
  const unverified = { site: at("kmap(q)"), api: "kmap", verdict: "unverified", reason, assumes: [] };
  const analysis = {
    reports: [{ fn: { name: "f" }, verdicts: [verified, verified] }],
    unparsed: [{ name: "odd", verdicts: [{ ...unverified, verdict: "verified" }, unverified] }],
  } as never;
  const mappings = mappingsIn(analysis);
  const stats = { files: 1, functions: 1, mappings: 1 };
  const outcome = { diagnostics: [], skipped: [], errors: [], mappings, stats };

  test("a call gets one entry, with its gravest verdict", () => {
    const remark = { file: "a.c", line: 3 };
    expect(toReport(outcome, "/top").mappings).toEqual([
      {
        file: "a.c",
        function: "f",
        line: 1,
        column: 5,
        api: "open",
        verdict: "verified",
        assumes: [{ ...remark, message: assumption.message }],
      },
      {
        file: "a.c",
        function: "odd",
        line: 2,
        column: 5,
        api: "kmap",
        verdict: "unverified",
        reason: { ...remark, kind: "kept", message: reason.message },
        assumes: [],
      },
    ]);
  });

  test("the rule reaches into a function that did not parse", () => {
    const problems = problemsIn(analysis, { rule: noUnverifiedMapping, options: {} }, undefined as never);
    expect(problems).toMatchObject([{ function: "odd", site: unverified.site }]);
  });

  test("the frame shows where the analysis stopped", () => {
    const summary = summaryOf(outcome, { warnings: 0, unverified: 0 });
    const context = { cwd: "/top", colour: false, summary, unverified: mappings.slice(1) as never };
    expect(pretty(outcome, context)).toMatchInlineSnapshot(`
      "unverified[kept]: the mapping from \`kmap\` is not verified: \`keep\` stores it
        --> a.c:2:5
       2 | b = kmap(q);
         |     ^^^^^^^ mapped here
       3 | keep(b);  <- the analysis stops here
         = note: a mistake with this mapping may go unreported
         = help: unmap it in this function or hand it to the caller; if it must be kept, check its unmap yourself

      No findings in 1 file.
      2 mappings: 1 verified, 0 with findings, 1 unverified.
      "
    `);
  });
});
