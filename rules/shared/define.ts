/** What most rules have in common: each words one kind of the engine's faults. */
import type { Fault, FunctionReport } from "../../src/engine/report.js";
import type { Change, Rewriter } from "../../src/ir/rewriter.js";
import type { Problem, Rule, RuleContext, Suggestion } from "../rule.js";
import { configurationNotes } from "./kernel.js";

export type FaultOf<Kind extends Fault["kind"]> = Extract<Fault, { kind: Kind }>;

export interface FaultContext extends RuleContext {
  readonly report: FunctionReport;
}

interface FaultRule<Kind extends Fault["kind"]> extends Pick<Rule, "name" | "description"> {
  readonly kind: Kind;
  readonly options?: Rule["options"];
  explain(fault: FaultOf<Kind>, context: FaultContext): Omit<Problem, "site" | "fix" | "suggestions">;
  suggest?(fault: FaultOf<Kind>, context: FaultContext): Suggestion[];
}

export function defineFaultRule<Kind extends Fault["kind"]>(rule: FaultRule<Kind>): Rule {
  return {
    name: rule.name,
    description: rule.description,
    type: "problem",
    recommended: "error",
    options: rule.options ?? {},
    hasFix: false,
    hasSuggestions: rule.suggest !== undefined,
    check: (report, context) =>
      report.faults
        .filter((fault): fault is FaultOf<Kind> => fault.kind === rule.kind)
        .map((fault) => {
          const explanation = rule.explain(fault, { ...context, report });
          return {
            site: fault.trace[0].site,
            ...explanation,
            notes: [...explanation.notes, ...configurationNotes(fault)],
            suggestions: rule.suggest?.(fault, { ...context, report }),
          };
        }),
  };
}

/** One suggestion, or none if there are no changes or they cannot be made safely. */
export function suggestion(message: string, rewriter: Rewriter, changes: readonly Change[]): Suggestion[] {
  const edits = changes.length > 0 && rewriter.rewrite(changes);
  return edits ? [{ message, edits }] : [];
}
