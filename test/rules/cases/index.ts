import { RULES } from "../../../rules/index.js";
import { type Case, type Program, type RuleCases, programOf } from "../support/case.js";
import { diagnose } from "../support/lint.js";
import type { Diagnostic } from "../../../src/analyzer/findings/outcome.js";

export interface Checked extends Case {
  readonly rule: string;
  readonly isValid: boolean;
  readonly program: Program;
  readonly diagnostics: readonly Diagnostic[];
}

async function checkedCases(rule: string): Promise<Checked[]> {
  const { valid, invalid }: RuleCases = (await import(/* @vite-ignore */ `./${rule}.ts`)).cases;
  const checked: Checked[] = [];
  for (const each of [...valid, ...invalid]) {
    const program = programOf(each);
    const diagnostics = await diagnose(program, rule, each.options);
    const name = `${each.language === "c" ? "C: " : ""}${each.name}`;
    checked.push({ ...each, name, rule, isValid: valid.includes(each), program, diagnostics });
  }
  return checked;
}

/** Every case of every rule, with what the analyzer finds in it. */
export const CASES: Checked[] = [];
for (const { name } of RULES) CASES.push(...(await checkedCases(name)));
