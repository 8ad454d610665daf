/** Comments that turn rules off. They follow ESLint's grammar, under another name in C. */
import { positionOf } from "../../ir/positions.js";
import { type Site, type SourceFile, textOf } from "../../ir/source.js";
import { commentsOf } from "./comments.js";
import type { Diagnostic } from "./outcome.js";
import { RULE_PREFIX } from "../settings/rule-settings.js";

export const UNUSED_SUPPRESSION = "unused-suppression";

const KEYWORD = { typescript: "eslint", c: "kmap-lint" };
const DIRECTIVE = /^(eslint|kmap-lint)-(disable-next-line|disable-line|disable|enable)(?:\s+([^]*))?$/;
const DESCRIPTION = /\s-{2,}\s/;

/** What one comment says of one rule. */
interface Directive {
  readonly site: Site;
  /** Undefined for every rule. */
  readonly rule: string | undefined;
  readonly disables: boolean;
  /** The one line that it applies to. Without it, it holds from the comment on. */
  readonly line: number | undefined;
}

export function mentionsSuppression({ text, language }: SourceFile): boolean {
  return text.includes(`${KEYWORD[language]}-disable`);
}

export class Suppressions {
  readonly #directives: readonly Directive[];
  readonly #used = new Set<Directive>();

  constructor(private readonly file: SourceFile) {
    this.#directives = mentionsSuppression(file) ? commentsOf(file).flatMap(parseDirectives) : [];
  }

  /** Also remembers which comment did it. */
  hides({ rule, site }: Diagnostic): boolean {
    const relevant = this.#directives.filter((directive) => (directive.rule ?? rule) === rule);
    if (relevant.length === 0) return false;
    const { line } = positionOf(this.file, site.start);
    const range = relevant.findLast((each) => each.line === undefined && each.site.start <= site.start);
    const cause = range?.disables ? range : relevant.find((each) => each.line === line);
    if (cause) this.#used.add(cause);
    return cause !== undefined;
  }

  /** Leaves out comments for rules in `notRun`, which had no chance to be used. */
  unused(notRun: ReadonlySet<string>): Diagnostic[] {
    // A bare `eslint-disable` may be there for another plugin.
    const isOurs = ({ rule }: Directive): boolean =>
      rule === undefined ? this.file.language === "c" : !notRun.has(rule);
    return this.#directives
      .filter((directive) => directive.disables && isOurs(directive) && !this.#used.has(directive))
      .map(({ site, rule }) => ({
        rule: UNUSED_SUPPRESSION,
        severity: "error",
        function: "<comment>",
        site,
        message: `this comment suppresses no finding${rule === undefined ? "" : ` of \`${rule}\``}`,
        notes: [],
        reason: "a comment that hides nothing today will hide the next mistake made here",
        help: rule === undefined ? "remove the comment" : `take \`${rule}\` out of the comment, or remove it`,
      }));
  }
}

function parseDirectives(site: Site): Directive[] {
  const { file } = site;
  const text = textOf(site);
  const isBlock = text.startsWith("/*");
  const [body = ""] = text.slice(2, isBlock ? -2 : undefined).split(DESCRIPTION);
  const [, keyword, action = "", list = ""] = DIRECTIVE.exec(body.trim()) ?? [];
  if (keyword !== KEYWORD[file.language]) return [];

  const first = positionOf(file, site.start).line;
  const last = positionOf(file, site.end).line;
  const line = { "disable-line": first, "disable-next-line": last + 1 }[action];
  const isRefusedByEslint = line === undefined ? !isBlock : action === "disable-line" && first !== last;
  if (isRefusedByEslint && file.language !== "c") return [];
  return rulesIn(list, file).map((rule) => ({ site, rule, line, disables: action !== "enable" }));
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
