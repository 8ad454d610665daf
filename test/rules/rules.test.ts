import { RuleTester } from "@typescript-eslint/rule-tester";
import { afterAll, describe, expect, test } from "vitest";
import { RULES } from "../../rules/index.js";
import { positionOf } from "../../src/ir/positions.js";
import { pretty } from "../../src/cli/reporters/pretty.js";
import plugin from "../../src/eslint/index.js";
import { CASES, type Checked } from "./cases/index.js";
import { FOLDER, applyEdits, diagnose, offersOf, pathOf } from "./support/lint.js";
import { programOf } from "./support/case.js";

Object.assign(RuleTester, { afterAll, describe, it: test });

/** Positions come from the marks. ESLint must give the words and edits that the snapshots show. */
function forRuleTester({ name, program, options, diagnostics }: Checked) {
  const file = { ...program, path: pathOf(program) };
  const errors = program.marks.map(({ start, end }, index) => {
    const { line: endLine, column: endColumn } = positionOf(file, end);
    const { message, suggestions = [] } = diagnostics[index] ?? {};
    return {
      messageId: "problem",
      data: { message },
      ...positionOf(file, start),
      endLine,
      endColumn,
      suggestions: suggestions.map(({ message, edits }) => ({
        messageId: "suggestion",
        data: { message },
        output: applyEdits(program.text, edits),
      })),
    };
  });
  const fix = diagnostics.find((diagnostic) => diagnostic.fix)?.fix;
  const common = { name, code: program.text, filename: file.path, options: options ? [options] : [] };
  return errors.length === 0
    ? common
    : { ...common, errors, output: fix ? applyEdits(program.text, fix) : null };
}

/** The lines that differ, between the head and the tail that two texts share. */
function difference(before: string, after: string): string {
  const [old, fresh] = [before.split("\n"), after.split("\n")];
  const shown = old[0] === fresh[0] ? [] : [`> ${fresh[0]}`];
  const lines = fresh.slice(1);
  const first = lines.findIndex((line, index) => line !== old[index + 1]);
  const last = lines.findLastIndex((line, index) => line !== old.at(index - lines.length));
  return [
    ...shown,
    ...lines.slice(Math.max(first - 1, 0), last + 2).map((line) => `> ${line}`.trimEnd()),
  ].join("\n");
}

function transcript({ name, program, diagnostics }: Checked): string {
  const parts = diagnostics.map((diagnostic) => {
    const outcome = {
      diagnostics: [diagnostic],
      skipped: [],
      errors: [],
      stats: { files: 1, functions: 1, mappings: 1 },
    };
    const offers = offersOf(diagnostic).map(
      ({ title, text }) => `${title}:\n${difference(program.text, text)}\n\n`,
    );
    return pretty(outcome, { cwd: FOLDER, colour: false, summary: "" }) + offers.join("");
  });
  return `# ${name}\n\n${parts.join("")}`;
}

describe.each(RULES)("$name", ({ name: rule }) => {
  const cases = CASES.filter((each) => each.rule === rule);
  const invalid = cases.filter(({ isValid }) => !isValid);
  const inTypeScript = cases.filter(({ language }) => language !== "c");

  new RuleTester().run("in ESLint", plugin.rules[rule] as never, {
    valid: inTypeScript.filter(({ isValid }) => isValid).map(forRuleTester),
    invalid: inTypeScript.filter(({ isValid }) => !isValid).map(forRuleTester) as never,
  });

  test.each(cases)("only the marks are reported: $name", ({ program, diagnostics, edits = 0, isValid }) => {
    const found = diagnostics.map(({ rule, site: { start, end } }) => ({ rule, start, end }));
    expect(found).toEqual(program.marks.map((mark) => ({ rule, ...mark })));
    expect(found.length === 0).toBe(isValid);
    expect(diagnostics.flatMap(offersOf)).toHaveLength(edits);
  });

  test.each(invalid.filter(({ edits }) => !edits))("the help clears it: $name", async (each) => {
    expect(each.mended).toBeDefined();
    expect(await diagnose(programOf({ ...each, ...each.mended }), rule, each.options)).toEqual([]);
  });

  test("messages and edits", async () => {
    await expect(invalid.map(transcript).join("")).toMatchFileSnapshot(`snapshots/${rule}.txt`);
  });
});
