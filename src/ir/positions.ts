/** Turns offsets into lines and columns. */
import { memo } from "../util/maps.js";
import type { SourceFile } from "./source.js";

/** Both start at 1. A column counts UTF-16 code units, as ESLint, SARIF and editors do. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

const LINE_BREAKS = { typescript: /\r\n|[\r\n\u2028\u2029]/g, c: /\r\n|[\r\n]/g };

const lineStartsByFile = new WeakMap<SourceFile, readonly number[]>();

function lineStarts(file: SourceFile): readonly number[] {
  return memo(lineStartsByFile, file, () => {
    const breaks = file.text.matchAll(LINE_BREAKS[file.language]);
    return [0, ...Array.from(breaks, (found) => found.index + found[0].length)];
  });
}

export function positionOf(file: SourceFile, offset: number): Position {
  const starts = lineStarts(file);
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((starts[middle] ?? 0) <= offset) low = middle;
    else high = middle - 1;
  }
  return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
}

/** Past the last line, the end of the text. */
export function startOfLine(file: SourceFile, line: number): number {
  return lineStarts(file)[line - 1] ?? file.text.length;
}

/** Without its line break. */
export function textOfLine(file: SourceFile, line: number): string {
  const text = file.text.slice(startOfLine(file, line), startOfLine(file, line + 1));
  return text.replace(LINE_BREAKS[file.language], "");
}
