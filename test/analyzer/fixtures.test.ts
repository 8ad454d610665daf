// Every file or project folder of the fixtures must give exactly its `// expect: rule` marks.
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { RULES } from "../../rules/index.js";
import { languageOf, relativePath } from "../../src/analyzer/files/paths.js";
import { jsonReport, places } from "../support/command.js";
import { asLintMessage, lint } from "../support/eslint.js";
import { ROOT, rootOf } from "../support/workspace.js";

const SUITES = [
  "fixtures/cases/ts",
  "fixtures/cases/c",
  "fixtures/cases/summaries",
  "fixtures/ts",
  "fixtures/c",
];
const MARK = /(?:\/\/|\/\*) expect: ([\w-]+(?:, *[\w-]+)*)/;
/** Nearly every fixture has a deprecated call, and the rule's own tests cover it. */
const UNMARKED = "no-deprecated";

function isFolder(path: string): boolean {
  return statSync(join(ROOT, path), { throwIfNoEntry: false })?.isDirectory() ?? false;
}

function sourcesOf(fixture: string): string[] {
  if (!isFolder(fixture)) return [fixture];
  return readdirSync(join(ROOT, fixture), { recursive: true, encoding: "utf8" })
    .map((name) => relativePath(ROOT, join(ROOT, fixture, name)))
    .filter((file) => languageOf(file) && !file.includes("node_modules/") && !isFolder(file));
}

function marksIn(file: string): string[] {
  return readFileSync(join(ROOT, file), "utf8")
    .split("\n")
    .flatMap((text, index) =>
      (MARK.exec(text)?.[1]?.split(/, */) ?? []).map((rule) => `${file}:${index + 1} ${rule}`),
    );
}

function withoutUnmarked(list: string[]): string[] {
  return list.filter((place) => !place.endsWith(` ${UNMARKED}`)).sort();
}

describe.each(SUITES.filter(isFolder))("%s", (suite) => {
  const names = readdirSync(join(ROOT, suite)).filter(
    (name) => languageOf(name) ?? isFolder(`${suite}/${name}`),
  );

  test.each(names)("%s", async (name) => {
    const fixture = `${suite}/${name}`;
    const sources = sourcesOf(fixture);
    const marks = sources.flatMap(marksIn);
    // A mark of a rule that `recommended` leaves off turns it on.
    const extra = RULES.filter((rule) => rule.recommended === "off")
      .map((rule) => rule.name)
      .filter((rule) => marks.some((mark) => mark.endsWith(` ${rule}`)));

    const report = await jsonReport(ROOT, [
      fixture,
      `--root=${rootOf(fixture)}`,
      ...extra.map((rule) => `--rule=${rule}=error`),
    ]);
    expect({ errors: report.errors, skipped: report.skipped }).toEqual({ errors: [], skipped: [] });
    expect(withoutUnmarked(places(report))).toEqual(withoutUnmarked(marks));

    const rules = Object.fromEntries(extra.map((rule) => [`kmap/${rule}`, "error" as const]));
    for (const file of sources.filter((source) => languageOf(source) === "typescript")) {
      const messages = lint(ROOT, file, { configs: [{ rules }] });
      const findings = report.findings.filter((finding) => finding.file === file);
      expect(messages).toHaveLength(findings.length);
      expect(messages).toEqual(
        expect.arrayContaining(findings.map((each) => expect.objectContaining(asLintMessage(each)))),
      );
    }
  });
});
