import { join } from "node:path";
import { createHost } from "../../../src/analyzer/files/host.js";
import { Linker } from "../../../src/frontends/c/program/linker.js";
import { Program } from "../../../src/frontends/c/program/program.js";
import { Sources } from "../../../src/frontends/c/program/sources.js";
import { Vocabulary } from "../../../src/frontends/c/program/vocabulary.js";
import { indexCalls } from "../../../src/frontends/c/search/scan.js";
import { CParser } from "../../../src/frontends/c/syntax/parser.js";
import type { IrFunction } from "../../../src/ir/ir.js";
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

/** A linker for `files`, and the last of them. */
export async function linked(files: Files, kernel?: string) {
  const folder = workspace(files);
  const paths = Object.keys(files).map((name) => join(folder, name));
  const sources = new Sources(createHost(), { paths, kernel: kernel && join(folder, kernel) });
  const linker = new Linker(
    sources,
    await indexCalls({ paths, overlaid: new Set(), decode: (path) => sources.read(path)?.text }),
  );
  return { folder, sources, linker, last: sources.unit(paths.at(-1)!)! };
}

/** The function `f` of the last of `files`. */
export async function lowered(files: Files): Promise<IrFunction> {
  const { sources, linker, last } = await linked(files);
  const program = new Program(sources, linker, new Vocabulary({}), await CParser.load());
  const body = program.lower(last.definitionsOf("f")[0]!);
  if (body instanceof Error) throw body;
  return body;
}

/** A function `f` that runs `statements` while `data` is mapped, and never unmaps it. */
export function leaking(statements: string): string {
  return `void f(struct page *page, int n)\n{\n\tchar *data = kmap_local_page(page);\n\t${statements}\n}\n`;
}

export const LEAK = ["f require-unmap"];
