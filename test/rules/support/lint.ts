import { tmpdir } from "node:os";
import { join } from "node:path";
import { RULES } from "../../../rules/index.js";
import { check } from "../../../src/analyzer/check.js";
import { createHost } from "../../../src/analyzer/files/host.js";
import type { Diagnostic } from "../../../src/analyzer/findings/outcome.js";
import { mergeLayers, parseLayer } from "../../../src/analyzer/settings/settings.js";
import type { Edit } from "../../../src/ir/source.js";
import type { Case, Program } from "./case.js";

/** Never made: the files exist only in memory. */
export const FOLDER = join(tmpdir(), "kmap-rule-cases");

export function pathOf({ language }: Pick<Program, "language">): string {
  return join(FOLDER, language === "c" ? "case.c" : "case.ts");
}

/** The findings of `rule` and of every rule that `recommended` makes an error. */
export async function diagnose(
  program: Pick<Program, "language" | "text">,
  rule: string,
  options: Case["options"] = {},
): Promise<readonly Diagnostic[]> {
  const path = pathOf(program);
  const others = RULES.map(({ name, recommended }) => [name, recommended === "error" ? "error" : "off"]);
  const rules = { ...Object.fromEntries(others), [rule]: ["error", options] };
  const { diagnostics, errors, skipped } = await check({
    targets: { files: [path], named: new Set([path]), ignored: [], errors: [] },
    settings: mergeLayers([parseLayer({ rules }, FOLDER)]),
    host: createHost(new Map([[path, program.text]])),
  });
  const [gap] = [...errors.map(({ message }) => message), ...skipped.map(({ reason }) => reason)];
  if (gap) throw new Error(`not analysed: ${gap}\n${program.text}`);
  return diagnostics;
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  return edits.reduceRight(
    (result, edit) => result.slice(0, edit.start) + edit.text + result.slice(edit.end),
    text,
  );
}

export interface Offer {
  readonly title: string;
  /** The whole file after the edits. */
  readonly text: string;
}

export function offersOf({ site, fix, suggestions = [] }: Diagnostic): Offer[] {
  return [...(fix ? [{ message: "fix", edits: fix }] : []), ...suggestions].map(({ message, edits }) => ({
    title: message,
    text: applyEdits(site.file.text, edits),
  }));
}
