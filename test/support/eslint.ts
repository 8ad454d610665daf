import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { Linter } from "eslint";
import { parser } from "typescript-eslint";
import type { Finding } from "../../src/analyzer/index.js";
import plugin from "../../src/eslint/index.js";

export const TYPESCRIPT: Linter.Config = {
  files: ["**/*.{ts,mts,cts,tsx,jsx}"],
  languageOptions: { parser },
  linterOptions: { reportUnusedDisableDirectives: "off" },
};

/** Lints `text`, or else the file as it is on disk, with `recommended` and then `configs`. */
export function lint(
  cwd: string,
  file: string,
  { text, configs = [] }: { text?: string; configs?: Linter.Config[] } = {},
): Linter.LintMessage[] {
  const path = resolve(cwd, file);
  const config = [TYPESCRIPT, plugin.configs.recommended, ...configs];
  return new Linter({ cwd }).verify(text ?? readFileSync(path, "utf8"), config, path);
}

/** A finding of the command, in the shape that ESLint must give it. */
export function asLintMessage({ rule, severity, message, line, column, endLine, endColumn }: Finding) {
  const level = severity === "error" ? 2 : 1;
  return { ruleId: `kmap/${rule}`, severity: level, message, line, column, endLine, endColumn };
}
