/** Checks the text in an editor or linter, at once: what the ESLint plugin uses. */
import type { Problem, Rule } from "../../rules/rule.js";
import { typescriptRewriter } from "../frontends/typescript/rewriter/index.js";
import { InputError } from "../ir/source.js";
import { engineOptionsFor, problemsIn, skippedIn } from "./findings/diagnose.js";
import { internalError } from "./errors.js";
import { createHost } from "./files/host.js";
import type { SkippedFunction } from "./findings/outcome.js";
import type { FileAnalysis } from "./language.js";
import type { ConfiguredRule } from "./settings/rule-settings.js";
import type { Settings } from "./settings/settings.js";
import { missingTsconfig } from "./files/tsconfig-files.js";
import { analyseTypeScript } from "./typescript.js";

export interface TextRequest extends Pick<Settings, "behavesLike" | "tsconfig"> {
  /** Absolute. The file need not exist. */
  readonly path: string;
  readonly text: string;
  readonly rules: readonly ConfiguredRule[];
}

export interface TextOutcome {
  readonly problems: ReadonlyMap<Rule, readonly Problem[]>;
  readonly skipped: readonly SkippedFunction[];
  readonly errors: readonly InputError[];
}

/** Never throws: half-typed code must not take the linter down. */
export function checkText({ path, text, rules, behavesLike, tsconfig }: TextRequest): TextOutcome {
  try {
    const host = createHost(new Map([[path, text]]));
    if (tsconfig !== undefined && !host.isFile(tsconfig)) throw missingTsconfig(tsconfig);
    const engine = engineOptionsFor(rules);
    const request = { files: [path], named: new Set<string>(), host, engine, behavesLike, tsconfig };
    const results = [...analyseTypeScript(request)];
    const errors = results.filter((result) => result instanceof InputError);
    const analysis = results.find((result): result is FileAnalysis => !(result instanceof InputError));
    if (!analysis) return { problems: new Map(), skipped: [], errors };
    const rewriter = typescriptRewriter(analysis.source);
    const problems = new Map(rules.map((each) => [each.rule, problemsIn(analysis, each, rewriter)]));
    return { problems, skipped: skippedIn(analysis), errors };
  } catch (error) {
    return { problems: new Map(), skipped: [], errors: [internalError(path, error)] };
  }
}
