import { isAnnotationWithArguments } from "./annotations.js";
import { endOf, matchBrackets, tokenise } from "./tokens.js";

/** Positions count from the start of the text that was read. */
export interface FunctionHead {
  readonly name: string;
  readonly start: number;
  readonly isStatic: boolean;
  /** What stands before the name, storage class included. */
  readonly returnType: string;
  /** Both parentheses included. */
  readonly parametersStart: number;
  readonly parametersEnd: number;
  /** Written as in `SYSCALL_DEFINE2(name, type, first, type, second)`. */
  readonly hasPairedParameters: boolean;
}

const PAIRED_PARAMETERS = /^(?:(?:COMPAT_)?SYSCALL(?:32)?_DEFINE|BPF_CALL_)\d$/;
const TYPE_KEYWORDS = new Set(["struct", "union", "enum"]);

/** Reads the text before a `{` at file level. Undefined if the brace opens a type or an initialiser. */
export function readFunctionHead(text: string): FunctionHead | undefined {
  if (!text.includes(")")) return undefined;
  const tokens = tokenise(text).filter(({ kind }) => kind !== "directive");
  const partners = matchBrackets(tokens);
  // Macro calls without a semicolon may come first, so the last list of arguments is the function's.
  let first = 0;
  let open = -1;
  let isType = false;
  for (let at = 0; at < tokens.length; at++) {
    const word = tokens[at]?.text ?? "";
    if (word === "=") return undefined;
    if (TYPE_KEYWORDS.has(word)) isType = true;
    if (word !== "(") continue;
    const close = partners[at] ?? -1;
    if (close < 0) return undefined;
    const before = tokens[at - 1];
    if (before?.kind === "name" && !isAnnotationWithArguments(before.text)) {
      if (open >= 0) first = (partners[open] ?? 0) + 1;
      open = at;
      isType = false;
    }
    at = close;
  }
  const [start, name, opening, closing] = [first, open - 1, open, partners[open] ?? -1].map(
    (at) => tokens[at],
  );
  if (isType || !start || !name || !opening || !closing) return undefined;

  const specifiers = tokens.slice(first, open - 1).map((token) => token.text);
  const hasPairedParameters = PAIRED_PARAMETERS.test(name.text);
  const prefix = name.text.includes("SYSCALL")
    ? `${name.text.startsWith("COMPAT") ? "compat_" : ""}sys_`
    : "";
  return {
    name: hasPairedParameters ? prefix + (tokens[open + 1]?.text ?? "") : name.text,
    start: start.start,
    isStatic: specifiers.includes("static"),
    returnType: specifiers.join(" "),
    parametersStart: opening.start,
    parametersEnd: endOf(closing),
    hasPairedParameters,
  };
}
