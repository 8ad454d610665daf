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

  test.each([
    ["/* eslint-disable kmap/unmap-order */", ["kmap/require-unmap"]],
    ["// eslint-disable-line kmap/unmap-order, kmap/require-unmap", ["kmap/no-address-escape"]],
    ["/* eslint-disable */", []],
  ])("after %s, by a rule that is still on", (comment, rules) => {
    const configs = [{ settings: { kmap: { tsconfig: "gone.json" } } }];
    expect(rulesOf(lint(workspace(), "a.ts", { text: `${comment}\n${sample.CLEAN}`, configs }))).toEqual(
      rules,
    );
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

describe("kmap-lint.json", () => {
  const text = sample.CALLER.replace("./helper.js", "vendor");
  const configuration = JSON.stringify({
    behavesLike: { open: "kmap_local_page" },
    rules: { "require-unmap": 0 },
  });

  test.each(["kmap-lint.json", "app/kmap-lint.json"])("at %s gives what settings.kmap does not", (name) => {
    const cwd = workspace({ [name]: configuration });
    expect(rulesOf(lint(cwd, "app/src/a.ts", { text }))).toEqual(["kmap/require-unmap"]);
    const configs = [{ settings: { kmap: { behavesLike: { open: "folio_page" } } } }];
    expect(lint(cwd, "app/src/a.ts", { text, configs })).toEqual([]);
  });

  test("is said to be damaged, and the file is still checked", () => {
    expect(lint(workspace({ "kmap-lint.json": "{" }), "a.ts", { text: sample.LEAKING })).toMatchObject([
      {
        message: expect.stringContaining(
          "not fully checked for kmap mistakes: kmap-lint.json: not valid JSON",
        ),
      },
      { ruleId: "kmap/require-unmap" },
    ]);
  });
});

describe("a script that is not a whole module", () => {
  /** Like the parsers for Vue and Svelte, it leaves the whole file as the source text. */
  const start = { line: 1, column: 0 };
  const program = {
    type: "Program",
    body: [],
    tokens: [],
    comments: [],
    range: [0, 0],
    loc: { start, end: start },
  };
  const markup = [
    { files: ["*.{vue,svelte,astro}"], languageOptions: { parser: { parse: () => ({ ...program }) } } },
  ];

  test("a processor's block imports from beside its file", () => {
    const processor = {
      preprocess: (text: string) => [{ text, filename: "block.js" }],
      postprocess: (lists: Linter.LintMessage[][]) => lists.flat(),
    };
    const cwd = workspace({ "docs/helper.js": sample.MAPPING_HELPER, "docs/page.md": sample.CALLER });
    const messages = lint(cwd, "docs/page.md", { configs: [{ files: ["**/*.md"], processor }] });
    expect(messages).toMatchObject([{ ruleId: "kmap/require-unmap", line: 3 }]);
  });

  test.each(["a.vue", "a.svelte"])("the script elements of %s are checked", (name) => {
    const text = `<template><p>{{ n }}</p></template><!-- <script>(</script> -->
<script type="application/json">{ "a": 1, "b": 2 }</script><script src="other.js" />
<script setup lang="ts" generic="T extends Set<string>">
${sample.LEAKING.replace("(page)", "(page: Page)")}${sample.deprecated()}</script>`;
    const messages = lint(workspace(), name, { text, configs: markup });
    expect(messages).toMatchObject([
      { ruleId: "kmap/require-unmap", line: 6, column: 16 },
      { ruleId: "kmap/no-deprecated" },
    ]);
    expect(messages[1]).not.toHaveProperty("fix");
  });

  test("another language is named as such, and gets no syntax error", () => {
    const text = `---\n${sample.CLEAN}---\n<p>{n}</p>\n`;
    expect(lint(workspace(), "a.astro", { text, configs: markup })).toMatchObject([
      { message: expect.stringMatching(/: a \.astro file is analysed only if it is plain TypeScript$/) },
    ]);
  });

  test("CommonJS may use what only strict mode forbids", () => {
    const text = `const { kmap_local_page } = require("eslint-plugin-kmap/runtime");
const old = [0755, 09, "\\033\\8"];
with (old) var await = length;
exports.peek = (page) => kmap_local_page(page).readU8(0);
return;`;
    expect(rulesOf(lint(workspace(), "a.cjs", { text }))).toEqual(["kmap/require-unmap"]);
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
