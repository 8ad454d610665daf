/** Finds the statement around a position, in text that may use any macro. */
import type { Span, Statement } from "../../../ir/rewriting/syntax.js";
import type { Code } from "./code.js";

const LABEL = /(?:case\b[^:;]*|\w+\s*):\s*/y;
const KEYWORD_HEAD = /(?:else|do)\b/y;
const PARENTHESIZED_HEAD = /(?:if|while|for|switch|\w*for_?each\w*|skb_walk_frags)\s*\(/y;

function matchEnd(pattern: RegExp, code: Code, offset: number): number | undefined {
  pattern.lastIndex = offset;
  return pattern.test(code.text) ? pattern.lastIndex : undefined;
}

function headEnd(code: Code, offset: number): number | undefined {
  const parenthesis = matchEnd(PARENTHESIZED_HEAD, code, offset);
  return parenthesis === undefined ? matchEnd(KEYWORD_HEAD, code, offset) : code.scanForward(parenthesis) + 1;
}

/** The `;` or brace after which the statement at `offset` starts, with its heads and labels. */
export function boundaryBefore(offset: number, code: Code): number {
  let boundary = code.scanBack(offset, ";}");
  while (code.text[boundary] === "(") boundary = code.scanBack(boundary, ";}");
  return boundary;
}

/** The simple statement, ended by a semicolon, that `span` is part of. */
export function statementAt(span: Span, code: Code): Statement | undefined {
  const boundary = boundaryBefore(span.start, code);
  if (code.text[code.scanBack(boundary + 1)] !== "{") return undefined;

  let start = code.skipSpace(boundary + 1);
  let head: Span | undefined;
  while (start < span.start) {
    const end = headEnd(code, start);
    const label = end === undefined ? matchEnd(LABEL, code, start) : undefined;
    if (end === undefined && label === undefined) break;
    // Braces cannot go around a label's statement alone.
    if (head && label !== undefined) return undefined;
    if (end !== undefined) head = { start, end };
    start = code.skipSpace(end ?? label ?? start);
  }

  const end = code.scanForward(start, ";") + 1;
  const isWhole = start <= span.start && span.end <= end && code.text[end - 1] === ";";
  return isWhole && !code.hasDirective({ start: head?.start ?? start, end })
    ? { start, end, head }
    : undefined;
}

/** `statement`, or the `if` without `else` whose whole body it is. */
export function withGuard(statement: Statement, code: Code): Statement | undefined {
  let { head, end } = statement;
  const opening = code.scanBack(statement.start, ";}");
  const closing = code.skipSpace(end);
  if (!head && code.text[opening] === "{" && code.text[closing] === "}") {
    const start = code.skipSpace(code.scanBack(opening, ";}") + 1);
    if (code.skipSpace(headEnd(code, start) ?? start) !== opening) return statement;
    head = { start, end: opening };
    end = closing + 1;
  }
  if (!head) return statement;
  const isPlainIf = /^if\b/.test(code.slice(head)) && !code.text.startsWith("else", code.skipSpace(end));
  const isBody = !/[;{}:]\s*$/.test(code.text.slice(code.scanBack(head.start, ";}"), head.start));
  return isPlainIf && !isBody ? { start: head.start, end } : undefined;
}
