// `--fix` must convert each call of fixtures/conversions that is marked `// fix: safe`, and none marked `// fix: unsafe`.
import { cpSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { Linter } from "eslint";
import { describe, expect, test } from "vitest";
import plugin from "../../src/eslint/index.js";
import { HAS_C_COMPILER, cErrors, typeErrors } from "../rules/support/compile.js";
import { kmapLint } from "../support/command.js";
import { TYPESCRIPT } from "../support/eslint.js";
import { ROOT, workspace } from "../support/workspace.js";

const FOLDER = join(ROOT, "fixtures/conversions");
const NAMES = readdirSync(FOLDER);
const IN_TYPESCRIPT = NAMES.filter((name) => name.endsWith(".ts"));

/** The text of a case, or of all its files, after `--fix`. */
async function fixed(name: string): Promise<{ cwd: string; text: string }> {
  const cwd = workspace();
  cpSync(join(FOLDER, name), join(cwd, name), { recursive: true });
  expect((await kmapLint(cwd, ["--fix"])).code).toBe(0);
  const paths = readdirSync(cwd, { recursive: true, encoding: "utf8" }).map((path) => join(cwd, path));
  const texts = paths.flatMap((path) => (statSync(path).isFile() ? readFileSync(path, "utf8") : []));
  return { cwd, text: texts.join("") };
}

function fixedByEslint(text: string, rules: Linter.RulesRecord = {}): string {
  const cwd = workspace();
  const config = [TYPESCRIPT, plugin.configs.recommended, { rules }];
  return new Linter({ cwd }).verifyAndFix(text, config, join(cwd, "a.ts")).output;
}

describe("--fix", () => {
  test.each(NAMES)("converts just the safe calls, and all at once: %s", async (name) => {
    const { cwd, text } = await fixed(name);
    const marked = text.split("\n").filter((line) => line.includes("// fix: "));
    expect(marked).not.toEqual([]);
    expect(marked.filter((line) => line.includes("kmap_local_page") !== line.endsWith(" safe"))).toEqual([]);
    expect((await kmapLint(cwd, ["--fix"])).stderr).toContain("fixed 0 findings");
  });

  test("leaves TypeScript that compiles", { timeout: 60_000 }, async () => {
    const results = await Promise.all(IN_TYPESCRIPT.map(fixed));
    expect(typeErrors(results.map(({ text }) => text))).toEqual([]);
  });

  test
    .skipIf(!HAS_C_COMPILER)
    .each(["volatile-address-and-page-variable-left-unused.c", "what-the-page-argument-leaves-behind.c"])(
    "leaves C that compiles without a warning: %s",
    async (name) => expect(cErrors(`#include <linux/highmem.h>\n${(await fixed(name)).text}`)).toBe(""),
  );
});

describe("ESLint's --fix", () => {
  test.each(IN_TYPESCRIPT)("gives the same text as the command: %s", async (name) => {
    expect(fixedByEslint(readFileSync(join(FOLDER, name), "utf8"))).toBe((await fixed(name)).text);
  });

  test("makes no conversion that would overflow the stack of a caller", () => {
    const text = `import { type Page, kmap, kmap_local_page, kunmap } from "eslint-plugin-kmap/runtime";
async function peek(page: Page) {
  const addr = await kmap(page);
  const byte = addr.readU8(0);
  kunmap(page);
  return byte;
}
export async function copy(from: Page, to: Page) {
  using addr = kmap_local_page(to);
  addr.writeU8(0, await peek(from));
}
`;
    expect(fixedByEslint(text, { "kmap/max-nesting": ["error", { max: 1 }] })).toBe(text);
    expect(fixedByEslint(text)).not.toContain("kmap(");
  });
});
