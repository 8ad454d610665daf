/** Checks the text in an editor or linter, at once: what the ESLint plugin uses. */
import type { Problem, Rule } from "../../rules/rule.js";
import { typescriptRewriter } from "../frontends/typescript/rewriter/index.js";
import { InputError, isSameSite } from "../ir/source.js";
import { engineOptionsFor, problemsIn, skippedIn } from "./findings/diagnose.js";
import { internalError } from "./errors.js";
import { createHost } from "./files/host.js";
import { mappingsIn } from "./findings/mappings.js";
import { applyEdits } from "./fixes.js";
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
export function checkText(request: TextRequest): TextOutcome {
  const { path, rules } = request;
  try {
    const { analysis, errors } = analyseText(request);
    if (!analysis) return { problems: new Map(), skipped: [], errors };
    const rewriter = typescriptRewriter(analysis.source);
    const checked = (problem: Problem): Problem =>
      harmsCallers(problem, analysis, request) ? { ...problem, fix: undefined } : problem;
    const problems = new Map(
      rules.map((each) => [each.rule, problemsIn(analysis, each, rewriter).map(checked)]),
    );
    return { problems, skipped: skippedIn(analysis), errors };
  } catch (error) {
    return { problems: new Map(), skipped: [], errors: [internalError(path, error)] };
  }
}

function analyseText({ path, text, rules, behavesLike, tsconfig }: TextRequest): {
  analysis: FileAnalysis | undefined;
  errors: InputError[];
} {
  const host = createHost(new Map([[path, text]]));
  if (tsconfig !== undefined && !host.isFile(tsconfig)) throw missingTsconfig(tsconfig);
  const engine = engineOptionsFor(rules);
  const request = { files: [path], named: new Set<string>(), host, engine, behavesLike, tsconfig };
  const results = [...analyseTypeScript(request)];
  return {
    analysis: results.find((result): result is FileAnalysis => !(result instanceof InputError)),
    errors: results.filter((result) => result instanceof InputError),
  };
}

function countTroubles(analysis: FileAnalysis): number {
  const doubted = mappingsIn(analysis).filter(({ verdict }) => verdict !== "verified");
  return [...analysis.reports.flatMap(({ faults }) => faults), ...doubted, ...skippedIn(analysis)].length;
}

/**
 * A converted `kmap` takes a place on the stack of local mappings, which its callers may have filled. So where one
 * of them maps, the fixed text is analysed too. Doing so for every fix would slow down each keystroke.
 */
function harmsCallers({ fix, site }: Problem, analysis: FileAnalysis, request: TextRequest): boolean {
  if (!fix) return false;
  const { reports } = analysis;
  const owner = reports.find(({ deprecated }) =>
    deprecated.some(({ call, kind }) => kind === "kmap" && isSameSite(call.site, site)),
  );
  const chain = new Set(owner && [owner]);
  for (const { fn } of chain)
    for (const report of reports) if (report.context.callees.has(fn)) chain.add(report);
  if (![...chain].some((report) => report !== owner && report.verdicts.length > 0)) return false;
  const fixed = analyseText({ ...request, text: applyEdits(request.text, fix) }).analysis;
  return !fixed || countTroubles(fixed) > countTroubles(analysis);
}
