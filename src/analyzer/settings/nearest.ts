/** Helps with a mistyped name. */
import { UsageError } from "../errors.js";

/** Levenshtein's: how many characters must be added, removed or replaced. */
function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const replace = (above[column - 1] ?? 0) + Number(a[row - 1] !== b[column - 1]);
      current.push(Math.min(replace, (above[column] ?? 0) + 1, (current[column - 1] ?? 0) + 1));
    }
    above = current;
  }
  return above[b.length] ?? 0;
}

const LONGEST_LIST_TO_SHOW = 6;

export function nearest(typed: string, known: readonly string[]): string | undefined {
  // A name that was cut short is a better guess than one that happens to be as short.
  const longer = known.filter((name) => name.includes(typed));
  const ranked = (longer.length > 0 ? longer : known).map((name) => ({
    name,
    distance: editDistance(typed.toLowerCase(), name.toLowerCase()),
  }));
  return ranked.sort((a, b) => a.distance - b.distance)[0]?.name;
}

export function unknownName(what: string, typed: string, known: readonly string[]): UsageError {
  const guess = nearest(typed, known);
  const hint = guess === undefined ? "there are none" : `did you mean "${guess}"?`;
  const isShort = known.length > 1 && known.length <= LONGEST_LIST_TO_SHOW;
  const choices = isShort ? ` The choices are ${known.join(", ")}.` : "";
  return new UsageError(`unknown ${what} "${typed}": ${hint}${choices}`);
}
