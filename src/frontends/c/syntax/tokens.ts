/** Splits C into tokens, without preprocessing it. */
import { CLEANUP_USERS } from "./cleanup-names.js";

export interface Token {
  readonly kind: "name" | "number" | "string" | "character" | "directive" | "punctuation";
  readonly text: string;
  readonly start: number;
}

// Every closing delimiter is optional, so that no pattern ever backtracks on broken text.
export const COMMENT = String.raw`/\*[^]*?(?:\*/|$)|//[^\n]*`;
export const STRING = String.raw`"(?:[^"\\\n]+|\\\r?[^])*"?`;
export const CHARACTER = String.raw`'(?:[^'\\\n]+|\\[^])*'?`;
export const DIRECTIVE = String.raw`#(?:[^\n\\/"]+|\\\r?\n|${COMMENT}|${STRING}|[\\/])*`;

const TOKEN = new RegExp(
  [
    String.raw`[A-Za-z_$\u00c0-\ufefe][\w$\u00c0-\ufefe]*`,
    String.raw`\d(?:\w|\.(?!\.))*`,
    COMMENT,
    STRING,
    CHARACTER,
    DIRECTIVE,
    String.raw`->|\.\.\.|[^\s\\]`,
  ].join("|"),
  "g",
);
const COMMENT_OR_SPLICE = new RegExp(String.raw`${STRING}|${COMMENT}|\\\r?\n|\r`, "g");

/** The keywords that may stand before a parenthesis. */
const KEYWORD =
  /^(?:if|else|for|while|do|switch|case|return|goto|sizeof|defined|void|int|long|char|bool|(?:__)?(?:asm|volatile|typeof|attribute)(?:__)?)$/;

export function isKeyword(name: string): boolean {
  return KEYWORD.test(name);
}

function kindOf(first: string): Token["kind"] {
  if ((first >= "a" && first <= "z") || (first >= "A" && first <= "Z")) return "name";
  if (first >= "0" && first <= "9") return "number";
  if (first === "_" || first === "$" || first >= "\u00c0") return "name";
  if (first === '"') return "string";
  if (first === "'") return "character";
  return first === "#" ? "directive" : "punctuation";
}

/** Comments are dropped, and a directive is one token. */
export function tokenise(text: string): Token[] {
  const tokens: Token[] = [];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const first = match[0].charAt(0);
    if (first === "/" && match[0].length > 1) continue;
    tokens.push({ kind: kindOf(first), text: match[0], start: match.index });
  }
  return tokens;
}

export function endOf(token: Token): number {
  return token.start + token.text.length;
}

/** Puts spaces in the place of comments and line continuations. */
export function withoutComments(text: string): string {
  return text.replace(COMMENT_OR_SPLICE, (match) => (match[0] === '"' ? match : " ".repeat(match.length)));
}

export interface Directive {
  /** `if`, `define`, `include`… */
  readonly keyword: string;
  readonly operand: string;
}

export function readDirective(text: string): Directive {
  const [, keyword = "", operand = ""] = /^#\s*(\w*)([^]*)$/.exec(withoutComments(text)) ?? [];
  return { keyword, operand: operand.trim() };
}

/** For each bracket, the position of its partner; -1 for other tokens and for brackets without one. */
export function matchBrackets(tokens: readonly Token[]): Int32Array {
  const partners = new Int32Array(tokens.length).fill(-1);
  const open: number[] = [];
  tokens.forEach(({ text }, at) => {
    if (text === "(" || text === "[" || text === "{") open.push(at);
    if (text !== ")" && text !== "]" && text !== "}") return;
    const partner = open.pop();
    if (partner === undefined) return;
    partners[at] = partner;
    partners[partner] = at;
  });
  return partners;
}

/** The first and last token of each item in the brackets that open at `open`. Empty items are left out. */
export function argumentRanges(
  tokens: readonly Token[],
  open: number,
  partners = matchBrackets(tokens),
  separator = ",",
): [first: number, last: number][] {
  const ranges: [number, number][] = [];
  const close = partners[open] ?? -1;
  for (let first = open + 1, at = first; at <= close; at++) {
    if (at < close && tokens[at]?.text !== separator) at = Math.max(at, partners[at] ?? at);
    else {
      if (at > first) ranges.push([first, at - 1]);
      first = at + 1;
    }
  }
  return ranges;
}

/** The text of each item of `list`, which starts with its parenthesis. An empty one is "". */
export function splitArguments(list: string): string[] {
  const tokens = tokenise(list);
  const partners = matchBrackets(tokens);
  const items: string[] = [];
  for (let at = 1, start = 1; at <= (partners[0] ?? -1); at++) {
    const token = tokens[at] as Token;
    if (at < (partners[0] ?? -1) && token.text !== ",") at = Math.max(at, partners[at] ?? at);
    else {
      items.push(list.slice(start, token.start).trim());
      start = endOf(token);
    }
  }
  return items;
}

const PARENTHESIS = new RegExp(`[()]|${COMMENT}|${STRING}|${CHARACTER}`, "g");

/** The position after the `)` that closes the `(` at `open`, or after that `(` if none does. */
export function closingAfter(text: string, open: number): number {
  PARENTHESIS.lastIndex = open;
  for (let depth = 0, match = PARENTHESIS.exec(text); match; match = PARENTHESIS.exec(text)) {
    if (match[0] === "(") depth++;
    else if (match[0] === ")" && --depth === 0) return PARENTHESIS.lastIndex;
  }
  return open + 1;
}

export function startsStatement(text: string): boolean {
  return /^(?:(?:if|for|while|do|switch|return|goto|break|continue)\b|\{)/.test(text);
}

/** The names in `text` that are not members, each with whether it is called anywhere. */
export function namesIn(text: string): Map<string, boolean> {
  const names = new Map<string, boolean>();
  let [previous, isAfterName] = ["", false];
  let cleanupPrefix: string | undefined;
  // Words alone, in one call: far more text comes through here than is ever parsed.
  for (const word of text.match(TOKEN) ?? []) {
    const first = word.charAt(0);
    if (first === "/" && word.length > 1) continue;
    if (cleanupPrefix !== undefined && kindOf(first) === "name") names.set(cleanupPrefix + word, true);
    cleanupPrefix = isAfterName && word === "(" ? CLEANUP_USERS.get(previous) : undefined;
    if (isAfterName && word === "(" && !isKeyword(previous)) names.set(previous, true);
    isAfterName = kindOf(first) === "name" && previous !== "." && previous !== "->";
    if (isAfterName && !names.has(word)) names.set(word, false);
    previous = word;
  }
  return names;
}
