import { replacement } from "../../../ir/rewriting/syntax.js";
import type { Edit } from "../../../ir/source.js";
import type { Code } from "./code.js";

const TAB_WIDTH = 8;

function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += character === "\t" ? TAB_WIDTH - (width % TAB_WIDTH) : 1;
  return width;
}

/**
 * Shifts the lines that are aligned with a parenthesis, as kernel style has them, for each parenthesis that opens
 * from `from` to the end of its line.
 */
export function realign(text: string, code: Code, from: number, shift: number): Edit[] {
  const lineStart = text.lastIndexOf("\n", from) + 1;
  const lineEnd = text.indexOf("\n", from);
  const edits = new Map<number, Edit>();
  for (let opening = from; opening < lineEnd; opening++) {
    if (code.text[opening] !== "(") continue;
    const column = widthOf(text.slice(lineStart, opening + 1));
    const rest = text.slice(lineEnd, Math.max(lineEnd, code.scanForward(opening + 1)));
    for (const { 0: indent, index } of rest.matchAll(/(?<=\n)[ \t]+/g)) {
      if (widthOf(indent) !== column) continue;
      const width = column + shift;
      const tabs = indent.includes("\t") ? Math.floor(width / TAB_WIDTH) : 0;
      const start = lineEnd + index;
      const shifted = "\t".repeat(tabs) + " ".repeat(width - tabs * TAB_WIDTH);
      edits.set(start, replacement({ start, end: start + indent.length }, shifted));
    }
  }
  return [...edits.values()];
}
