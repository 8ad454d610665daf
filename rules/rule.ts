import type { FunctionReport, MappingVerdict } from "../src/engine/report.js";
import type { Edit, Site } from "../src/ir/source.js";
import type { Rewriter } from "../src/ir/rewriter.js";

export interface Note {
  readonly site: Site;
  readonly message: string;
}

export interface Suggestion {
  readonly message: string;
  readonly edits: readonly Edit[];
}

export interface Problem {
  readonly site: Site;
  /** One line that stands alone: it is all that ESLint shows. */
  readonly message: string;
  /** A few words for under the carets. */
  readonly label?: string;
  /** In the order in which things happen. */
  readonly notes: readonly Note[];
  /** Why it matters. */
  readonly reason: string;
  /** An edit that clears the finding. */
  readonly help: string;
  /** Proved safe, and applied by `--fix`. Edits are sorted, do not overlap, and are in `site.file`. */
  readonly fix?: readonly Edit[];
  readonly suggestions?: readonly Suggestion[];
}

export type OptionSchema =
  | { readonly type: "boolean"; readonly default: boolean; readonly description: string }
  | {
      readonly type: "integer";
      readonly default: number;
      readonly minimum: number;
      readonly maximum: number;
      readonly description: string;
    };

export interface RuleContext {
  /** Validated, with defaults filled in. */
  readonly options: Readonly<Record<string, boolean | number>>;
  readonly rewriter: Rewriter;
}

export interface Rule {
  readonly name: string;
  readonly description: string;
  readonly type: "problem" | "suggestion";
  readonly recommended: "error" | "warn" | "off";
  readonly options: Readonly<Record<string, OptionSchema>>;
  readonly hasFix: boolean;
  readonly hasSuggestions: boolean;
  /** Called for each function that was analysed. */
  check?(report: FunctionReport, context: RuleContext): Problem[];
  /** Called for each map call, also in a function that could not be analysed. */
  checkMapping?(mapping: MappingVerdict): Problem[];
}
