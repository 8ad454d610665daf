import { type AnalyzeOptions, analyze, type Report } from "../../../src/analyzer/index.js";
import { type Files, workspace } from "../../support/workspace.js";

export function check(files: Files, options: AnalyzeOptions = {}): Promise<Report> {
  return analyze({ cwd: workspace(files), rules: { "no-deprecated": "off" }, ...options });
}

/** Each finding as `function rule`, each skipped function with its reason, and each error. */
export async function verdicts(files: Files, options?: AnalyzeOptions): Promise<string[]> {
  const { findings, skipped, errors } = await check(files, options);
  return [
    ...findings.map((finding) => `${finding.function} ${finding.rule}`),
    ...skipped.map((entry) => `${entry.function} skipped: ${entry.reason}`),
    ...errors.map(({ file, message }) => `${file}: ${message}`),
  ];
}

/** A function `f` that runs `statements` while `data` is mapped, and never unmaps it. */
export function leaking(statements: string): string {
  return `void f(struct page *page, int n)\n{\n\tchar *data = kmap_local_page(page);\n\t${statements}\n}\n`;
}

export const LEAK = ["f require-unmap"];
