import { createRequire } from "node:module";
import { join } from "node:path";
import Ajv from "ajv";
import type { Log } from "sarif";
import { describe, expect, test } from "vitest";
import { excerptOf } from "../../src/cli/reporters/excerpt.js";
import { FORMATS } from "../../src/cli/reporters/index.js";
import { jsonReport, kmapLint } from "../support/command.js";
import * as sample from "../support/samples.js";
import { workspace } from "../support/workspace.js";

const EVERYTHING = {
  "copy.c": sample.MISORDERED_C,
  "helper.ts": sample.MAPPING_HELPER,
  "huge.ts": sample.tooLarge(),
  "main.ts": sample.CALLER,
  "old, 100% [é].ts": sample.DEPRECATED,
};

test.each(["pretty", "compact", "github"])("%s", async (format) => {
  const { stdout, stderr } = await kmapLint(workspace(EVERYTHING), ["--format", format, ".", "gone"]);
  // The verdicts have tests of their own.
  const output = `${stdout}--- standard error ---\n${stderr}`.replace(/^\d+ mappings: .*/m, "(the verdicts)");
  await expect(output).toMatchFileSnapshot(`snapshots/${format}.txt`);
});

test("--quiet hides warnings, says so, and still lists what was skipped", async () => {
  const { stdout, stderr } = await kmapLint(workspace(EVERYTHING), ["--quiet", "--format", "compact"]);
  expect(stdout.match(/\[[\w-]+\]$/gm)).toEqual(["[unmap-order]", "[require-unmap]", "[skipped]"]);
  expect(stderr).toContain("--quiet hides 1 warning.");
});

test.each([
  ["github", "file=packages/disk/a.c,"],
  ["sarif", '"uri": "packages/disk/a.c"'],
])("on GitHub, %s names a file from the top of the checkout", async (format, expected) => {
  const top = workspace({ "packages/disk/a.c": sample.MISORDERED_C });
  const { stdout } = await kmapLint(join(top, "packages/disk"), ["-f", format], {
    env: { GITHUB_WORKSPACE: top },
  });
  expect(stdout).toContain(expected);
});

describe("a code frame", () => {
  test.each([
    ["\tcall();", 4],
    ["/* 字🙂 */ call();", 11],
    ["/* e\u0301 */ call();", 8],
  ])("puts the carets under the code in %j", (line, indent) => {
    const start = line.indexOf("call");
    expect(excerptOf(line, start, start + 6)).toMatchObject({ indent, width: 6 });
  });

  test("shows the relevant part of a very long line", () => {
    const { text, indent, width } = excerptOf(
      `${"a;".repeat(5000)}call();${"b;".repeat(5000)}`,
      10_000,
      10_006,
    );
    expect(text.slice(indent, indent + width)).toBe("call()");
    expect(text.length).toBeLessThan(200);
  });
});

describe("sarif", () => {
  const schema = createRequire(import.meta.url)("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");

  async function sarifOf(files: Record<string, string>, ...args: string[]): Promise<Log> {
    return JSON.parse((await kmapLint(workspace(files), ["--format", "sarif", ".", ...args])).stdout);
  }

  test("is valid, with one run and a location on everything", async () => {
    const files = { ...EVERYTHING, "unused.c": "/* kmap-lint-disable */" };
    const log = await sarifOf(files, "gone", "--report-unused-suppressions");
    const ajv = new Ajv({ schemaId: "auto", validateSchema: false, format: "full" });
    ajv.validate(schema, log);
    expect(ajv.errors).toBeNull();
    expect(log.runs).toHaveLength(1);

    const { results = [], invocations: [invocation] = [], tool } = log.runs[0]!;
    const gaps = invocation?.toolExecutionNotifications?.filter(({ level }) => level !== "note") ?? [];
    const everything = [...results, ...gaps];
    expect(
      everything.map(({ locations }) => locations?.[0]?.physicalLocation?.artifactLocation?.uri),
    ).toEqual(["copy.c", "main.ts", "old%2C%20100%25%20%5B%C3%A9%5D.ts", "unused.c", "gone", "huge.ts"]);
    expect(invocation?.executionSuccessful).toBe(false);
    for (const { ruleId, ruleIndex = -1 } of results) {
      expect(tool.driver.rules?.[ruleIndex]).toMatchObject({
        id: ruleId,
        help: { text: expect.any(String) },
      });
    }
  });

  test("has no link to a page that the viewer lacks", async () => {
    const { rules = [] } = (await sarifOf({ "a.c": "" })).runs[0]!.tool.driver;
    expect(rules.flatMap(({ help }) => help?.markdown?.match(/\]\(\S*\.md\S*/g) ?? [])).toEqual([]);
  });

  test("has a code flow that ends at the finding", async () => {
    const [result] = (await sarifOf({ "a.c": sample.MISORDERED_C })).runs[0]?.results ?? [];
    const steps = result?.codeFlows?.[0]?.threadFlows[0]?.locations ?? [];
    expect(steps.map(({ location }) => location?.physicalLocation?.region?.startLine)).toEqual([3, 4, 5]);
  });

  test("has fingerprints that tell twins apart and outlast a move", async () => {
    const twins = `${sample.IMPORT}export function twice(page) {\n${"  kmap_local_page(page);\n".repeat(2)}}\n`;
    const fingerprints = async (text: string) =>
      (await sarifOf({ "a.ts": text })).runs[0]?.results?.map(
        (each) => each.partialFingerprints?.["kmapLint/v1"],
      );
    expect(new Set(await fingerprints(twins)).size).toBe(2);
    expect(await fingerprints(`\n\n${twins}`)).toEqual(await fingerprints(twins));
  });
});

describe("file names and source stay text", () => {
  const name = "::error::a\n::warning::b\u001b[2J\u009b##[group].ts";
  const files = {
    [name]: sample.MISORDERED.replace("(src);", "(src); // \u001b]0;title\u0007 \u202e ##[error]"),
    [`broken${name}`]: `${sample.IMPORT}function (`,
  };

  test.each(FORMATS)("in %s", async (format) => {
    const { stdout, stderr } = await kmapLint(workspace(files), ["--format", format]);
    expect(stdout).toContain("unmap-order");
    const lines = (stdout + stderr).split("\n");
    expect(lines.filter((line) => /\p{Cc}|\u202e|##\[/u.test(line))).toEqual([]);
    const commands = lines.filter((line) => line.trimStart().startsWith("::"));
    const ours = expect.stringMatching(/^::error file=[^:,]+,[^:]+::/);
    expect(commands).toEqual(format === "github" ? [ours, ours] : []);
  });

  test("and JSON gives them back exactly", async () => {
    expect((await jsonReport(workspace(files))).findings).toMatchObject([{ file: name }]);
  });
});
