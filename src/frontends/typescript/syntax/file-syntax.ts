import { positionOf } from "../../../ir/positions.js";
import { InputError, type SourceFile } from "../../../ir/source.js";
import { parse, ts, type TS } from "../compiler.js";
import type { Scopes } from "./bindings.js";
import { type Exports, listExports } from "./exports.js";
import { analyseScopes, MAX_NESTING, NestingError } from "./scopes.js";
import { TreeCache } from "./tree-cache.js";

/** All that can be known of a file from its own text. */
export interface FileSyntax extends Scopes {
  readonly tree: TS.SourceFile;
  readonly exports: Exports;
}

const TOO_DEEP = `the code is nested more deeply than the limit of ${MAX_NESTING} levels`;

/** `0755`, `"\033"`, `"\8"` and `09`, which are legal outside an ES module and leave the tree whole. */
const SLOPPY_MODE_CODES = new Set([1121, 1487, 1488, 1489]);

const trees = new TreeCache(readSyntax);

/** Gives an error for a file that does not parse, or is nested too deeply. */
export function syntaxOf(file: SourceFile): FileSyntax | InputError {
  return trees.get(file);
}

/** Throws an `InputError` if the file does not parse. */
export function checkSyntax(file: SourceFile): void {
  const syntax = syntaxOf(file);
  if (syntax instanceof InputError) throw syntax;
}

function readSyntax(file: SourceFile): FileSyntax | InputError {
  try {
    const tree = parse(file);
    return syntaxError(file, tree) ?? { ...analyseScopes(tree), tree, exports: listExports(tree) };
  } catch (error) {
    if (error instanceof NestingError) return errorAt(file, error.node.getStart(), TOO_DEEP);
    if (!(error instanceof RangeError)) throw error;
    // The parser ran out of stack. It forgets the state of one file only on finishing another.
    parse({ ...file, text: "" });
    return new InputError(file.path, TOO_DEEP);
  }
}

function syntaxError(file: SourceFile, tree: TS.SourceFile): InputError | undefined {
  // The public way to these needs a Program, which costs more than the parse.
  const { parseDiagnostics } = tree as unknown as { parseDiagnostics: TS.DiagnosticWithLocation[] };
  const first = parseDiagnostics.find(
    ({ code }) => ts.isExternalModule(tree) || !SLOPPY_MODE_CODES.has(code),
  );
  if (!first) return undefined;
  return errorAt(
    file,
    first.start,
    `syntax error: ${ts.flattenDiagnosticMessageText(first.messageText, " ")}`,
  );
}

export function errorAt(file: SourceFile, position: number, cause: string): InputError {
  const { line, column } = positionOf(file, position);
  return new InputError(file.path, `${line}:${column}: ${cause}`);
}
