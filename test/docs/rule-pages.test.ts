import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { RULES } from "../../rules/index.js";
import { currentPages } from "../../scripts/rule-docs.js";
import { analyze } from "../../src/analyzer/index.js";
import { rulePagePath } from "../../src/analyzer/package-files.js";
import { typeErrors } from "../rules/support/compile.js";
import { places } from "../support/command.js";
import { codeBlocks } from "../support/markdown.js";
import { workspace } from "../support/workspace.js";

const MARK = "// reported";
const OPTIONS = /^\/\/ With (\{.*\})/;

const pageOf = (rule: string): string => readFileSync(rulePagePath(rule), "utf8");

test("the generated parts are current (`npm run docs` writes them)", async () => {
  for (const { path, text } of await currentPages(RULES)) expect(readFileSync(path, "utf8")).toBe(text);
});

test("the TypeScript examples compile", () => {
  const examples = RULES.flatMap(({ name }) => codeBlocks(pageOf(name)));
  const texts = examples.filter(({ language }) => language === "ts").map(({ code }) => code);
  expect(typeErrors(texts)).toEqual([]);
});

describe.each(RULES)("$name", ({ name: rule, options, hasFix, hasSuggestions }) => {
  const page = pageOf(rule);
  const examples = codeBlocks(page);

  test("its page has every section that applies", () => {
    expect(page).toContain(`# kmap/${rule}\n`);
    expect(new Set(examples.map(({ section }) => section))).toEqual(new Set(["Wrong", "Right"]));
    expect(page.includes("<!-- begin options -->")).toBe(Object.keys(options).length > 0);
    expect(/^## (Fixes|Suggestions)/m.test(page)).toBe(hasFix || hasSuggestions);
    expect(page).toContain("## Limits");
  });

  test.each(examples)("$section, in $language, on line $line", async ({ section, language, code }) => {
    const file = `example.${language}`;
    const { findings, skipped, errors } = await analyze({
      cwd: workspace({ [file]: code }),
      rules: { [rule]: ["error", JSON.parse(OPTIONS.exec(code)?.[1] ?? "{}")] },
    });
    const marks = code
      .split("\n")
      .flatMap((text, index) => (text.includes(MARK) ? `${file}:${index + 1} ${rule}` : []));
    expect(marks.length > 0).toBe(section === "Wrong");
    // A wrong example may need a deprecated call to show its mistake.
    const counted = findings.filter(({ severity }) => severity === "error" || section === "Right");
    expect(places({ findings: counted })).toEqual(marks);
    expect([...skipped, ...errors]).toEqual([]);
  });
});
