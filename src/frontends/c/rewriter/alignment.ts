import { type Span, replacement } from "../../../ir/rewriting/syntax.js";
import type { Edit } from "../../../ir/source.js";

const TAB_WIDTH = 8;

function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += character === "\t" ? TAB_WIDTH - (width % TAB_WIDTH) : 1;
  return width;
}

/** Shifts the lines of an argument list that are aligned with its parenthesis, as kernel style has them. */
export function realign(text: string, list: Span, shift: number): Edit[] {
  const column = widthOf(text.slice(text.lastIndexOf("\n", list.start) + 1, list.start));
  return [...text.slice(list.start, list.end).matchAll(/(?<=\n)[ \t]+/g)]
    .filter(([indent]) => widthOf(indent) === column)
    .map(({ 0: indent, index }) => {
      const width = column + shift;
      const tabs = indent.includes("\t") ? Math.floor(width / TAB_WIDTH) : 0;
      const start = list.start + index;
      return replacement(
        { start, end: start + indent.length },
        "\t".repeat(tabs) + " ".repeat(width - tabs * TAB_WIDTH),
      );
    });
}
