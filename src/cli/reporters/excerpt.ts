/** Lays one line of source out for a terminal. */
import { printable } from "../printable.js";

const TAB = "    ";
const MAX_LENGTH = 160;
const LEAD_IN = 40;
const ELLIPSIS = "...";

const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/gu;
/** East Asian scripts, full-width forms and emoji. */
const DOUBLE_WIDTH =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/gu;

/** In terminal cells. */
export function widthOf(text: string): number {
  return [...text.replace(ZERO_WIDTH, "").replace(DOUBLE_WIDTH, "  ")].length;
}

export interface Excerpt {
  readonly text: string;
  /** The cells before the marked part, and within it. */
  readonly indent: number;
  readonly width: number;
}

/** `start` and `end` mark a part of `line`, which stays in view if the line is too long to show. */
export function excerptOf(line: string, start: number, end: number): Excerpt {
  const from = line.length > MAX_LENGTH && end > MAX_LENGTH ? Math.max(0, start - LEAD_IN) : 0;
  const to = Math.min(line.length, from + MAX_LENGTH);
  const shown = (first: number, last: number): string =>
    printable(line.slice(first, Math.min(last, to)).replaceAll("\t", TAB));
  const lead = from > 0 ? ELLIPSIS : "";
  return {
    text: `${lead}${shown(from, to)}${to < line.length ? ELLIPSIS : ""}`.trimEnd(),
    indent: widthOf(lead + shown(from, start)),
    width: Math.max(1, widthOf(shown(start, end).trimEnd())),
  };
}
