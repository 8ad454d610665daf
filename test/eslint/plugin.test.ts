import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Linter } from "eslint";
import { Linter as Linter9 } from "eslint-v9";
import { describe, expect, test, vi } from "vitest";
import { RULES } from "../../rules/index.js";
import { analyze } from "../../src/analyzer/index.js";
import { analyseTypeScript } from "../../src/analyzer/typescript.js";
import plugin from "../../src/eslint/index.js";
import { asLintMessage, lint } from "../support/eslint.js";
import * as sample from "../support/samples.js";
import { workspace, writeFiles } from "../support/workspace.js";

vi.mock("../../src/analyzer/typescript.js", { spy: true });

function rulesOf(messages: readonly Linter.LintMessage[]): (string | null)[] {
  return messages.map(({ ruleId }) => ruleId);
}

describe.each([
  ["ESLint 10", Linter],
  ["ESLint 9", Linter9 as unknown as typeof Linter],
])("%s with its default parser", (_, Version) => {
  const text = sample.IMPORT + sample.misordered() + sample.leaking() + sample.deprecated();

  test.each(["recommended", "strict"] as const)(
    "gives the findings of the command with %s",
    async (preset) => {
      const cwd = workspace({ "a.js": text });
      const { findings } = await analyze({ cwd, preset });
      expect(findings).toHaveLength(3);
      const messages = new Version({ cwd }).verify(text, plugin.configs[preset], "a.js");
      expect(messages).toMatchObject(findings.map(asLintMessage));
    },
  );

  test("fixes and suggests", () => {
    const { output, messages } = new Version().verifyAndFix(text, plugin.configs.recommended, {});
    expect(output).not.toContain("kmap_atomic(");
    expect(rulesOf(messages)).toEqual(["kmap/unmap-order", "kmap/require-unmap"]);
    expect(messages[0]?.suggestions).toMatchObject([{ desc: "unmap `dst` before `src`" }]);
  });
});

describe("one analysis", () => {
  test("serves every rule, with the options of all", () => {
    vi.mocked(analyseTypeScript).mockClear();
    const configs: Linter.Config[] = [
      plugin.configs.strict,
      { rules: { "kmap/max-nesting": [2, { max: 1 }] } },
    ];
    const messages = lint(workspace(), "a.ts", { text: sample.MISORDERED, configs });
    expect(rulesOf(messages)).toEqual(["kmap/max-nesting", "kmap/unmap-order"]);
    expect(vi.mocked(analyseTypeScript).mock.calls).toMatchObject([
      [{ engine: { maxNesting: 1, assumeCallsThrow: true } }],
    ]);
  });

  test("is not reused when the same parsed text is linted with other options", () => {
    const linter = new Linter();
    const withMax = (max: number): Linter.Config => ({
      plugins: { kmap: plugin },
      rules: { "kmap/max-nesting": ["error", { max }] },
    });
    expect(linter.verify(sample.MISORDERED, withMax(2))).toEqual([]);
    expect(linter.verify(linter.getSourceCode(), withMax(1))).toHaveLength(1);
  });
});

describe("in an editor", () => {
  test("findings come from the unsaved text", () => {
    const cwd = workspace({ "a.ts": sample.CLEAN });
    expect(rulesOf(lint(cwd, "a.ts", { text: sample.LEAKING }))).toEqual(["kmap/require-unmap"]);
    expect(lint(cwd, "a.ts")).toEqual([]);
  });

  test("the next lint of a caller follows a helper that has changed on disk", () => {
    const cwd = workspace({ "main.ts": sample.CALLER });
    for (const helper of [sample.PLAIN_HELPER, sample.MAPPING_HELPER, sample.PLAIN_HELPER]) {
      writeFiles(cwd, { "helper.ts": helper });
      expect(lint(cwd, "main.ts")).toHaveLength(helper === sample.MAPPING_HELPER ? 1 : 0);
    }
  });

  test("half-typed code breaks no rule", () => {
    const cwd = workspace();
    const text = sample.IMPORT + sample.misordered() + sample.deprecated();
    for (let length = sample.IMPORT.length; length <= text.length; length++) {
      // Editors close the brace for the user, and then the text often parses.
      const messages = lint(cwd, "a.ts", { text: `${text.slice(0, length)}\n}` });
      expect(messages.filter(({ message }) => message.includes("internal error"))).toEqual([]);
    }
  });
});

describe("code that was not analysed is reported once", () => {
  test("a function that is too large", () => {
    expect(lint(workspace(), "a.ts", { text: sample.tooLarge() })).toMatchObject([
      { line: 2, message: expect.stringMatching(/^`huge` was not checked for kmap mistakes: \w/) },
    ]);
  });

  test("a file on which the analysis fails", () => {
    vi.mocked(analyseTypeScript).mockImplementationOnce(() => {
      throw new RangeError("out of luck");
    });
    expect(lint(workspace(), "a.ts", { text: sample.CLEAN })).toMatchObject([
      { line: 1, message: "this file was not fully checked for kmap mistakes: internal error: out of luck" },
    ]);
  });

  test("a file whose tsconfig is missing", () => {
    const configs = [{ settings: { kmap: { tsconfig: "gone.json" } } }];
    expect(lint(workspace(), "a.ts", { text: sample.CLEAN, configs })).toMatchObject([
      { message: expect.stringContaining("gone.json: no such") },
    ]);
  });
});

describe("settings.kmap", () => {
  const text = sample.CALLER.replace("./helper.js", "vendor");

  test.each([{ behavesLike: { open: "kmap_local_page" } }, { tsconfig: "app.json" }])("takes %j", (kmap) => {
    const cwd = workspace({
      "app.json": '{ "compilerOptions": { "paths": { "vendor": ["./helper.ts"] } } }',
      "helper.ts": sample.MAPPING_HELPER,
    });
    expect(lint(cwd, "a.ts", { text })).toEqual([]);
    const messages = lint(cwd, "a.ts", { text, configs: [{ settings: { kmap } }] });
    expect(rulesOf(messages)).toEqual(["kmap/require-unmap"]);
  });

  test("a mistyped key stops ESLint, and the error names the right one", () => {
    const configs = [{ settings: { kmap: { behaveLike: {} } } }];
    expect(() => lint(workspace(), "a.ts", { text, configs })).toThrow('did you mean "behavesLike"?');
  });
});

// What eslint-plugin-eslint-plugin asks of rules that are written out one by one.
describe.each(RULES)("$name keeps ESLint's conventions", (rule) => {
  const { meta } = plugin.rules[rule.name] ?? {};

  test("in its description and page", () => {
    expect(meta?.type).toMatch(/^(problem|suggestion)$/);
    expect(meta?.docs?.description).toMatch(/^(Require|Disallow|Enforce|Limit|Prefer) .*[^.]$/);
    expect(existsSync(fileURLToPath(meta?.docs?.url ?? ""))).toBe(true);
    expect(meta?.docs?.recommended).toBe(`kmap/${rule.name}` in (plugin.configs.recommended.rules ?? {}));
  });

  test("in its options", () => {
    const names = Object.keys(rule.options);
    expect((meta?.defaultOptions ?? []).flatMap((options) => Object.keys(options as object))).toEqual(names);
    const config: Linter.Config = {
      plugins: { kmap: plugin },
      rules: { [`kmap/${rule.name}`]: [2, { no: 1 }] },
    };
    expect(() => new Linter().verify("", config)).toThrow(/should NOT have/);
  });
});
