/** Comments that turn rules off. They follow ESLint's grammar, under another name in C. */
import { RULES } from "../../../rules/index.js";
import { quote } from "../../../rules/shared/wording.js";
import { positionOf } from "../../ir/positions.js";
import { type Site, type SourceFile, textOf } from "../../ir/source.js";
import { groupBy } from "../../util/maps.js";
import { nearest } from "../settings/nearest.js";
import { RULE_PREFIX } from "../settings/rule-settings.js";
import { commentsOf } from "./comments.js";
import type { Diagnostic } from "./outcome.js";

export const UNUSED_SUPPRESSION = "unused-suppression";

const RULE_NAMES = RULES.map(({ name }) => name);
const KEYWORD = { typescript: "eslint", c: "kmap-lint" };
const DIRECTIVE = /^(eslint|kmap-lint)-(disable-next-line|disable-line|disable|enable)(?:\s+([^]*))?$/;
const DESCRIPTION = /\s-{2,}\s/;
/** Names and commas up to the end of a line, or else whatever the first line has. */
const RULE_LIST = /^\s*[\w/"'-]+(?:\s*,\s*[\w/"'-]+)*,?[ \t]*(?![^\r\n])|.*/;

/** What one comment says of one rule. */
interface Directive {
  readonly site: Site;
  /** Undefined for every rule. */
  readonly rule: string | undefined;
  readonly disables: boolean;
  /** The one line that it applies to. Without it, it holds from the comment on. */
  readonly line: number | undefined;
}

function mentionsSuppression({ text, language }: SourceFile): boolean {
  return text.includes(`${KEYWORD[language]}-disable`);
}

export class Suppressions {
  readonly #directives: readonly Directive[];
  readonly #ranges: readonly Directive[];
  readonly #byLine: ReadonlyMap<number | undefined, readonly Directive[]>;
  readonly #used = new Set<Directive>();

  constructor(
    private readonly file: SourceFile,
    comments: readonly Site[] = mentionsSuppression(file) ? commentsOf(file) : [],
  ) {
    this.#directives = comments.flatMap(parseDirectives);
    this.#byLine = groupBy(this.#directives, ({ line }) => line);
    this.#ranges = this.#byLine.get(undefined) ?? [];
  }

  /** Also remembers which comment did it. */
  hides({ rule, site }: Pick<Diagnostic, "rule" | "site">): boolean {
    if (this.#directives.length === 0) return false;
    const isRelevant = (directive: Directive): boolean => (directive.rule ?? rule) === rule;
    const range = this.#ranges.findLast((each) => each.site.start <= site.start && isRelevant(each));
    const cause = range?.disables
      ? range
      : this.#byLine.get(positionOf(this.file, site.start).line)?.find(isRelevant);
    if (cause) this.#used.add(cause);
    return cause !== undefined;
  }

  /** The comments that name a rule which does not exist. */
  misspelt(severity: Diagnostic["severity"]): Diagnostic[] {
    return this.#directives.flatMap(({ site, rule }) => {
      if (rule === undefined || RULE_NAMES.includes(rule)) return [];
      return {
        ...atComment(site),
        severity,
        message: `this comment names ${quote(rule)}, which is not a rule`,
        reason: "a name that is not known turns nothing off or on",
        help: `write \`${nearest(rule, RULE_NAMES)}\` if that is meant, and put any reason after \`--\``,
      };
    });
  }

  /** Only comments for `judged` rules had a chance to be used. */
  unused(judged: ReadonlySet<string>): Diagnostic[] {
    // A bare `eslint-disable` may be there for another plugin.
    const isOurs = ({ rule }: Directive): boolean =>
      rule === undefined ? this.file.language === "c" : judged.has(rule);
    return this.#directives
      .filter((directive) => directive.disables && isOurs(directive) && !this.#used.has(directive))
      .map(({ site, rule }) => ({
        ...atComment(site),
        severity: "error",
        message: `this comment suppresses no finding${rule === undefined ? "" : ` of \`${rule}\``}`,
        reason: "a comment that hides nothing today will hide the next mistake made here",
        help: rule === undefined ? "remove the comment" : `take \`${rule}\` out of the comment, or remove it`,
      }));
  }
}

function atComment(site: Site): Pick<Diagnostic, "rule" | "function" | "site" | "notes"> {
  return { rule: UNUSED_SUPPRESSION, function: "<comment>", site, notes: [] };
}

function parseDirectives(site: Site): Directive[] {
  const { file } = site;
  const text = textOf(site);
  const isBlock = text.startsWith("/*");
  const inside = text.slice(2, isBlock ? -2 : undefined);
  const [body = ""] = inside.split(DESCRIPTION);
  return (file.language === "c" ? directivesAmongProse(inside) : [body]).flatMap((directive) => {
    const [, keyword, action = "", list = ""] = DIRECTIVE.exec(directive.trim()) ?? [];
    if (keyword !== KEYWORD[file.language]) return [];

    const first = positionOf(file, site.start).line;
    const last = positionOf(file, site.end).line;
    const line = { "disable-line": first, "disable-next-line": last + 1 }[action];
    const isRefusedByEslint = line === undefined ? !isBlock : action === "disable-line" && first !== last;
    if (isRefusedByEslint && file.language !== "c") return [];
    return rulesIn(list, file).map((rule) => ({ site, rule, line, disables: action !== "enable" }));
  });
}

/** A kernel comment has a star before each line, and a directive may start any of its lines. */
function directivesAmongProse(comment: string): string[] {
  const parts = comment.replace(/^[ \t]*\**[ \t]*/gm, "").split(/^(?=kmap-lint-)/m);
  return parts.map((part) => {
    const [body = ""] = part.split(DESCRIPTION);
    const keyword = /^\S*/.exec(body)?.[0] ?? "";
    return keyword + (RULE_LIST.exec(body.slice(keyword.length))?.[0] ?? "");
  });
}

function rulesIn(list: string, { language }: SourceFile): (string | undefined)[] {
  const names = list
    .split(",")
    .map((name) => name.trim().replace(/^(["'])(.*)\1$/, "$2"))
    .filter((name) => name !== "");
  if (names.length === 0) return [undefined];
  return names.flatMap((name) => {
    if (name.startsWith(RULE_PREFIX)) return [name.slice(RULE_PREFIX.length)];
    return language === "c" ? [name] : [];
  });
}
