import { type AnalyzeOptions, analyze } from "../../src/analyzer/index.js";
import { workspace } from "../support/workspace.js";

export const IMPORTS = `import { kmap, kmap_atomic, kmap_local_page, kunmap, kunmap_atomic, kunmap_local }
  from "eslint-plugin-kmap/runtime";\n`;

/** Each finding as `function rule`, and each skipped function. */
export async function verdicts(file: string, text: string, options: AnalyzeOptions = {}): Promise<string[]> {
  const cwd = workspace({ [file]: text });
  const { findings, skipped, errors } = await analyze({ cwd, rules: { "no-deprecated": "off" }, ...options });
  return [
    ...findings.map((finding) => `${finding.function} ${finding.rule}`),
    ...skipped.map((entry) => `${entry.function} skipped`),
    ...errors.map(({ message }) => message),
  ];
}

export function repeat(count: number, line: (n: number) => string): string {
  return Array.from({ length: count }, (_, n) => line(n)).join("\n");
}
