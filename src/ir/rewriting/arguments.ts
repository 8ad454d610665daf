/** Writes the arguments of a new call, once it is sure that they mean there what the rule wants. */
import type { Argument } from "../rewriter.js";
import { type SourceFile, textOf } from "../source.js";
import { type Span, type Syntax, contains } from "./syntax.js";

const NAME = /(?<![\w$])[A-Za-z_$][\w$]*/g;
const VARIABLE = /(?<![\w$.#]|->)[A-Za-z_$][\w$]*/g;
const ELEMENT_MOVERS = "copyWithin|fill|pop|push|reverse|shift|sort|splice|unshift";

export function writeArgument(
  argument: Argument,
  at: Span,
  file: SourceFile,
  syntax: Syntax,
): string | undefined {
  if (argument.kind === "text") return argument.text;
  const from = argument.kind === "copy" ? argument.site : argument.mappedAt;
  if (from.file.path !== file.path) return undefined;
  const text = argument.kind === "copy" ? textOf(from) : argument.name;
  if (!variablesNamedIn(text).every((variable) => syntax.isVisible(variable, from, at))) return undefined;

  const isKept =
    contains(at, from) || (from.end <= at.start && !mayChange(text, file.text.slice(from.end, at.start)));
  if (argument.kind === "copy") return isKept && !syntax.hasSideEffects(from) ? text : undefined;
  const isHeld = argument.isProved ?? (isKept && syntax.statementOf(from)?.holder === text);
  return isHeld ? syntax.asAddress(text, at) : undefined;
}

export function variablesNamedIn(code: string): string[] {
  return code.match(VARIABLE) ?? [];
}

/** Whether `code` seems to write to a variable or field that `expression` names. */
export function mayChange(expression: string, code: string): boolean {
  const names = (expression.match(NAME) ?? []).map((name) => name.replaceAll("$", "\\$"));
  if (names.length === 0) return false;
  const name = `(?<![\\w$])(?:${names.join("|")})(?![\\w$])`;
  // `*p = 0` and `p[0] = 0` leave `p` as it is, but not `*p` or `p[0]`.
  const readsElement = /[*[]/.test(expression);
  const target = readsElement ? `${name}(?:\\[[^\\]]*\\])*` : `(?<!\\*)${name}`;
  const writes = [
    `${target}\\s*(?:[-+*/%&|^?]|\\*\\*|<<|>>>?|&&|\\|\\||\\?\\?)?=(?![=>])`,
    `${name}\\s*(?:\\+\\+|--)`,
    `(?:\\+\\+|--|[(,=]\\s*&)\\s*${name}(?!\\s*(?:->|\\[))`,
    // Destructuring, and the variable of a `for … of`.
    `(?<![\\w$)\\]])\\[[^=;()]*${name}[^=;()]*\\]\\s*=(?![=>])`,
    `\\{[^=;()]*${name}[^=;()]*\\}\\s*=(?![=>])`,
    `\\(\\s*${name}\\s+(?:of|in)\\b`,
    ...(readsElement ? [`${name}\\.(?:${ELEMENT_MOVERS})\\(`] : []),
  ];
  return new RegExp(writes.join("|")).test(code);
}
