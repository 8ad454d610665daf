/** One analysis a file, whatever the number of rules. */
import { extname } from "node:path";
import type { Problem, Rule } from "../../rules/rule.js";
import { checkText } from "../analyzer/check-text.js";
import { relativePath } from "../analyzer/files/paths.js";
import type { SkippedFunction } from "../analyzer/findings/outcome.js";
import { Suppressions } from "../analyzer/findings/suppression.js";
import type { ConfiguredRule } from "../analyzer/settings/rule-settings.js";
import type { InputError, SourceFile } from "../ir/source.js";
import { append, memo } from "../util/maps.js";
import { type LintedFile, type Script, scriptOf } from "./script.js";
import { sharedSettings } from "./settings.js";

interface FileContext extends LintedFile {
  readonly sourceCode: {
    readonly text: string;
    getAllComments(): readonly { readonly range: readonly [number, number] }[];
  };
  readonly settings: Readonly<Record<string, unknown>>;
}

/** Code that was not analysed: a function, or without a `name` the file. */
export interface Gap {
  readonly name?: string;
  readonly offset: number;
  readonly reason: string;
}

interface Shares {
  readonly problems: ReadonlyMap<Rule, readonly Problem[]>;
  readonly gaps: ReadonlyMap<Rule, readonly Gap[]>;
}

/**
 * ESLint creates every enabled rule before it calls any listener. So rules join while they are
 * created, and the first to ask for its share runs the analysis with the options of all.
 */
export class Session {
  static readonly #gathering = new WeakMap<object, Session>();

  readonly #rules: ConfiguredRule[] = [];
  #shares: Shares | undefined;

  private constructor(private readonly context: FileContext) {}

  static join(context: FileContext, rule: ConfiguredRule): Session {
    const session = memo(Session.#gathering, context.sourceCode, () => new Session(context));
    session.#rules.push(rule);
    return session;
  }

  shareOf(rule: Rule): { problems: readonly Problem[]; gaps: readonly Gap[] } {
    const { problems, gaps } = (this.#shares ??= this.#analyse());
    return { problems: problems.get(rule) ?? [], gaps: gaps.get(rule) ?? [] };
  }

  #analyse(): Shares {
    const { cwd, sourceCode, settings } = this.context;
    // The same parsed text may be linted again, with other options or after a helper has changed.
    Session.#gathering.delete(sourceCode);
    const script = scriptOf(this.context);
    const { behavesLike, tsconfig, failure } = sharedSettings(settings.kmap, script.path, cwd);
    const { problems, skipped, errors } = checkText({ ...script, rules: this.#rules, behavesLike, tsconfig });
    const reasons = [...(failure ? [failure] : []), ...errors.map((error) => reasonFor(error, script, cwd))];
    const gaps = [...reasons.map((reason) => ({ offset: 0, reason })), ...skipped.map(gapOf)];
    return {
      problems: script.form === "markup" ? withoutEdits(problems) : problems,
      gaps: gaps.length > 0 ? this.#shareOut(gaps, script) : new Map(),
    };
  }

  /** One rule speaks for all about each gap: the first that no comment has turned off at that place. */
  #shareOut(gaps: readonly Gap[], { path }: Script): Map<Rule, Gap[]> {
    const { sourceCode } = this.context;
    const file: SourceFile = { path, text: sourceCode.text, language: "typescript" };
    const comments = sourceCode.getAllComments().map(({ range: [start, end] }) => ({ file, start, end }));
    const suppressions = new Suppressions(file, comments);
    const shares = new Map<Rule, Gap[]>();
    for (const gap of gaps) {
      const site = { file, start: gap.offset, end: gap.offset };
      const speaker =
        this.#rules.find(({ rule }) => !suppressions.hides({ rule: rule.name, site })) ?? this.#rules[0];
      if (speaker) append(shares, speaker.rule, gap);
    }
    return shares;
  }
}

function gapOf({ name, site, reason }: SkippedFunction): Gap {
  return { name, offset: site.start, reason };
}

function reasonFor({ path, message }: InputError, script: Script, cwd: string): string {
  if (path !== script.path) return `${relativePath(cwd, path)}: ${message}`;
  const isOtherLanguage = script.form === "unknown" && message.includes("syntax error");
  return isOtherLanguage ? `a ${extname(path)} file is analysed only if it is plain TypeScript` : message;
}

/** The markup may use a name that an edit would take out of the script. */
function withoutEdits(problems: Shares["problems"]): Shares["problems"] {
  const stripped = ({ fix, suggestions, ...problem }: Problem): Problem => problem;
  return new Map([...problems].map(([rule, own]) => [rule, own.map(stripped)]));
}
