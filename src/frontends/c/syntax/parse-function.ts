import { positionOf } from "../../../ir/positions.js";
import type { SourceFile } from "../../../ir/source.js";
import { configurationsOf } from "./conditionals.js";
import { child, MAX_SYNTAX_DEPTH, type Node, tooDeep, UnsupportedCode } from "./node.js";
import { normalise } from "./normalise.js";
import type { FunctionOutline } from "./outline.js";
import { type CParser, SyntaxFault } from "./parser.js";
import { restore } from "./restore.js";
import { type Token, tokenise } from "./tokens.js";

/** The function as it reads when the `#if` conditions that cut through its statements have these values. */
export interface Reading {
  readonly assumptions: ReadonlyMap<string, boolean>;
  readonly parameters: Node;
  readonly body: Node;
}

/** Stands for the return type and the name, where annotations are too many to list. */
const PLAIN_HEAD = "int f";

/** Refuses before the parser has spent time on it. */
function checkBracketDepth(tokens: readonly Token[]): void {
  let depth = 0;
  for (const { text } of tokens) {
    if (text === "(" || text === "{" || text === "[") depth++;
    else if (text === ")" || text === "}" || text === "]") depth--;
    if (depth > MAX_SYNTAX_DEPTH) throw tooDeep();
  }
}

/** `written` is one function definition, which stands at `offset` in its file. */
export function parseReadings(parser: CParser, written: string, offset: number): Reading[] {
  const all = tokenise(written);
  checkBracketDepth(all);
  return configurationsOf(all).map(({ assumptions, tokens }) => {
    const { text, needsRestoring } = normalise(tokens, written);
    const [definition, extra] = parser.parse(text, written, offset).children;
    if (definition?.type !== "function_definition" || extra) throw new SyntaxFault(extra?.start ?? offset);
    return {
      assumptions,
      parameters: child(child(definition, "declarator"), "parameters"),
      body: restore(child(definition, "body"), needsRestoring, (code, at) => parseFragment(parser, code, at)),
    };
  });
}

function parseFragment(parser: CParser, statements: string, position: number): Node {
  const head = `${PLAIN_HEAD}(){`;
  const [reading] = parseReadings(parser, `${head}${statements};}`, position - head.length);
  if (!reading) throw new SyntaxFault(position);
  return reading.body;
}

/** `(name, int, fd)` becomes `(      int  fd)`. */
function joinPairedParameters(list: string): string {
  let commas = 0;
  return list
    .replace(/,/g, () => (commas++ % 2 === 0 ? "," : " "))
    .replace(/(?<=^\()[^,)]*,?/, (name) => " ".repeat(name.length));
}

export function parseFunction(parser: CParser, file: SourceFile, outline: FunctionOutline): Reading[] {
  const { text } = file;
  const { head, headOffset, bodyStart, end } = outline;
  const start = headOffset + head.parametersStart;
  const list = text.slice(start, headOffset + head.parametersEnd);
  const parameters = head.hasPairedParameters ? joinPairedParameters(list) : list;
  const written = PLAIN_HEAD + parameters.padEnd(bodyStart - start) + text.slice(bodyStart, end);
  try {
    return parseReadings(parser, written, start - PLAIN_HEAD.length);
  } catch (error) {
    if (!(error instanceof SyntaxFault)) throw error;
    const { line } = positionOf(file, Math.max(start, error.position));
    throw new UnsupportedCode(`it does not parse near line ${line}`);
  }
}

/** The statements in a piece of text that is no part of a function. Undefined if they do not parse. */
export function parseStatements(parser: CParser, statements: string): Node | undefined {
  try {
    return parseFragment(parser, statements, 0);
  } catch (error) {
    if (error instanceof SyntaxFault || error instanceof UnsupportedCode) return undefined;
    throw error;
  }
}
