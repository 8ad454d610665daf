/** What a macro can do to its user that no function could. */
import type { Macro } from "./macro.js";
import { argumentRanges, matchBrackets, type Token, tokenise } from "./tokens.js";

export interface MacroEffects {
  /** It may `return`, or `goto` a label of its user. */
  readonly jumps: boolean;
  /** The positions of the arguments that it may assign to, or takes the address of. */
  readonly assigns: ReadonlySet<number>;
}

const ASSIGNMENT = /^(?:(?:[-+*/%&|^]|<<|>>)?=(?!=)|\+\+|--)/;

export function joinEffects(all: readonly MacroEffects[]): MacroEffects {
  return {
    jumps: all.some(({ jumps }) => jumps),
    assigns: new Set(all.flatMap(({ assigns }) => [...assigns])),
  };
}

function textOf(tokens: readonly Token[], first: number, count: number): string {
  return tokens.slice(Math.max(0, first), first + count).reduce((all, { text }) => all + text, "");
}

/** Widens the name at `at` to the parentheses around it and the members after it. */
function extentOf(tokens: readonly Token[], at: number): [first: number, last: number] {
  let [first, last] = [at, at];
  for (;;) {
    const isGrouped = tokens[first - 1]?.text === "(" && tokens[last + 1]?.text === ")";
    if (isGrouped && tokens[first - 2]?.kind !== "name") [first, last] = [first - 1, last + 1];
    else if (tokens[last + 1]?.text === ".") last += 2;
    else return [first, last];
  }
}

function isAssigned(
  tokens: readonly Token[],
  partners: Int32Array,
  [first, last]: [number, number],
): boolean {
  const [before, after] = [textOf(tokens, first - 2, 2), textOf(tokens, last + 1, 3)];
  if (/^(?:->|\[)/.test(after) || /(?:\*|\.|->)$/.test(before)) return /^(?:\+\+|--)/.test(after);
  const isCast =
    before.endsWith(")") && !/^(?:if|for|while)$/.test(tokens[(partners[first - 1] ?? 0) - 1]?.text ?? "");
  if (isCast) return /^(?:\+\+|--)/.test(after);
  const isOutput = /^"[=+]/.test(tokens[first - 1]?.text ?? "");
  return isOutput || ASSIGNMENT.test(after) || /(?:^|[(,=?:;{])&$|\+\+$|--$/.test(before);
}

/** `effectsOfName` speaks for the macros that this one uses. */
export function effectsOf(
  macro: Macro,
  effectsOfName: (name: string) => MacroEffects | undefined,
): MacroEffects {
  const tokens = tokenise(macro.replacement.replaceAll("#", " "));
  const partners = matchBrackets(tokens);
  const assignedByOthers = new Set<number>();
  const assigns = new Set<number>();
  let jumps = false;
  tokens.forEach(({ text, kind }, at) => {
    if (kind !== "name") return;
    const label = text === "goto" ? tokens[at + 1]?.text : undefined;
    const isOwn = (token: Token, place: number): boolean =>
      token.text === label && tokens[place + 1]?.text === ":";
    jumps ||= text === "return" || (label !== undefined && label !== "(" && !tokens.some(isOwn));

    const position = macro.parameters?.indexOf(text) ?? -1;
    if (position >= 0) {
      const extent = extentOf(tokens, at);
      const isWholeArgument =
        assignedByOthers.has(extent[0]) && /^[,)]$/.test(tokens[extent[1] + 1]?.text ?? "");
      if (isWholeArgument || isAssigned(tokens, partners, extent)) assigns.add(position);
    } else if (tokens[at + 1]?.text === "(") {
      const inner = effectsOfName(text);
      jumps ||= inner?.jumps ?? false;
      if (!inner?.assigns.size) return;
      argumentRanges(tokens, at + 1, partners).forEach(([first], place) => {
        if (inner.assigns.has(place)) assignedByOthers.add(first);
      });
    }
  });
  return { jumps, assigns };
}
