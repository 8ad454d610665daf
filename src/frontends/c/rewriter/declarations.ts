/** Finds the declarations of local variables and parameters. */
import type { Span } from "../../../ir/rewriting/syntax.js";
import type { Code } from "./code.js";
import { boundaryBefore } from "./statements.js";

export interface Declaration {
  /** From its first `*` to the end of its initializer. */
  readonly declarator: Span;
  /** Undefined for a parameter, and in the head of a `for`. */
  readonly statement?: Span;
  readonly type: string;
  readonly stars: number;
  /** The braces of the block that it is declared in. */
  readonly scope: Span;
}

/** The words of a type, up to the first declarator. */
const TYPE = /^(?!(?:return|else|do|goto|case)\b)(?:\w+\s+)*?\w+\b\s*(?=\*|\b\w+\s*(?:[=,[]|__\w+|$))/;
const DECLARATOR = /^((?:[*\s]|\b(?:const|volatile|__\w+)\s)*)(\w+)/;

/** The declaration that `name` refers to at `offset`. Undefined for a global or a macro. */
export function declarationOf(name: string, offset: number, code: Code): Declaration | undefined {
  const blocks = code.blocksAround(offset);
  for (const [level, opening] of blocks.entries()) {
    const scope = { start: opening, end: code.scanForward(opening + 1) + 1 };
    const counter = loopVariableOf(name, blocks[level - 1] ?? offset, code);
    if (counter) return { ...counter, scope };
    for (let start = code.skipSpace(opening + 1); start < offset;) {
      const end = code.scanForward(start, ";{");
      const isBlock = code.text[end] === "{" && !code.slice({ start, end }).trimEnd().endsWith("=");
      const last = isBlock ? code.scanForward(end + 1) : code.scanForward(start, ";");
      const found = isBlock ? undefined : declaredIn(name, { start, end: last }, code);
      if (found) return { ...found, statement: { start, end: last + 1 }, scope };
      start = code.skipSpace(last + 1);
    }
    const parameter = opening === blocks.at(-1) ? parameterOf(name, opening, code) : undefined;
    if (parameter) return { ...parameter, scope };
  }
  return undefined;
}

type Declared = Pick<Declaration, "declarator" | "type" | "stars">;

/** Looks in the heads of the `for` loops that the statement at `offset` starts with. */
function loopVariableOf(name: string, offset: number, code: Code): Declared | undefined {
  const start = boundaryBefore(offset, code) + 1;
  return [...code.slice({ start, end: offset }).matchAll(/\bfor\s*\(\s*/g)]
    .map(({ 0: head, index }) => start + index + head.length)
    .map((first) => declaredIn(name, { start: first, end: code.scanForward(first, ";") }, code))
    .findLast(Boolean);
}

function parameterOf(name: string, body: number, code: Code): Declared | undefined {
  const header = code.scanBack(body, ";}") + 1;
  const opening = code.text.indexOf("(", header);
  if (opening < 0 || opening > body) return undefined;
  return commaSeparated({ start: opening + 1, end: code.scanForward(opening + 1) }, code)
    .map((parameter) => declaredIn(name, parameter, code))
    .find(Boolean);
}

function declaredIn(name: string, declaration: Span, code: Code): Declared | undefined {
  const type = TYPE.exec(code.slice(declaration).trimEnd())?.[0];
  if (type === undefined) return undefined;
  for (const declarator of commaSeparated(
    { start: declaration.start + type.length, end: declaration.end },
    code,
  )) {
    const [, prefix = "", declared] = DECLARATOR.exec(code.slice(declarator)) ?? [];
    if (declared === name) return { declarator, type: type.trim(), stars: prefix.split("*").length - 1 };
  }
  return undefined;
}

function commaSeparated(list: Span, code: Code): Span[] {
  const items: Span[] = [];
  for (let start = code.skipSpace(list.start); start < list.end;) {
    const end = Math.min(code.scanForward(start, ",;"), list.end);
    items.push({ start, end });
    start = code.skipSpace(end + 1);
  }
  return items;
}
