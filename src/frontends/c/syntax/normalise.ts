/**
 * Respells the kernel's dialect as C that the grammar reads, and reads in only one way. Nothing moves, so
 * each node of the tree still covers what the user wrote.
 */
import { isAnnotationWithArguments, isDeclaringMacro, isPlainAnnotation } from "./annotations.js";
import { isStatementBoundary } from "./conditionals.js";
import {
  argumentRanges,
  endOf,
  matchBrackets,
  startsStatement,
  type Token,
  withoutComments,
} from "./tokens.js";
import { isTypeName } from "./type-names.js";

const KEYWORDS = new Set("if else for while do switch case return goto sizeof".split(" "));
/** Each becomes one name together with its operands, which the grammar reads only in part. */
const OPAQUE = /^(?:__)?(?:asm(?:_\w+)?|typeof(?:_unqual)?|offsetof|_Generic|alignof|_Alignof)(?:__)?$/;
const ASM_QUALIFIER = /^(?:__)?(?:volatile|goto|inline)(?:__)?$/;
const TYPE_START = /^(?:struct|union|enum|const|volatile|unsigned|signed|long|short|int|char|void)$/;
/** After `(name)`, these may begin the operand of a cast or go on with an expression. */
const AMBIGUOUS_AFTER_CAST = new Set(["&", "*", "-", "+", "("]);

export interface Normalised {
  readonly text: string;
  readonly needsRestoring: boolean;
}

class Normaliser {
  private readonly tokens: readonly Token[];
  private readonly partners: Int32Array;
  private readonly spellings = new Map<Token, string>();

  /** The tokens that get a semicolon in the white space after them. */
  private readonly terminated = new Set<Token>();
  needsRestoring = false;

  constructor(
    private readonly withDirectives: readonly Token[],
    private readonly written: string,
  ) {
    this.tokens = withDirectives.filter(({ kind }) => kind !== "directive");
    this.partners = matchBrackets(this.tokens);
  }

  run(): string {
    for (let at = 0; at < this.tokens.length; at++) at = this.visit(at);
    let result = "";
    this.withDirectives.forEach((token, at, all) => {
      if (token.start < result.length) return;
      result += " ".repeat(token.start - result.length) + this.spell(token, at, all[at + 1]);
    });
    return result;
  }

  private spell(token: Token, at: number, next: Token | undefined): string {
    if (token.kind === "directive") return `${withoutComments(token.text)}\n`;
    const needsStatement =
      token.text === ":" &&
      next !== undefined &&
      (next.kind === "directive" || next.text === "}") &&
      next.start > endOf(token) &&
      isStatementBoundary(this.withDirectives, at);
    const spelling = this.spellings.get(token) ?? token.text;
    return needsStatement || this.terminated.has(token) ? `${spelling};` : spelling;
  }

  private textAt(at: number): string {
    return this.tokens[at]?.text ?? "";
  }

  /** The position of the `)` if a `(` stands at `open`, or else -1. */
  private closing(open: number): number {
    return this.textAt(open) === "(" ? (this.partners[open] ?? -1) : -1;
  }

  /** Writes `text` over the tokens from `first` to `last`, pads it, and gives `last`. */
  private replace(first: number, last: number, text: string, padding: string, ending = ""): number {
    const [from, to] = [this.tokens[first], this.tokens[last]];
    if (from && to)
      this.spellings.set(from, text.padEnd(endOf(to) - from.start - ending.length, padding) + ending);
    return last;
  }

  /** Gives the position of the last token that it has dealt with. */
  private visit(at: number): number {
    const token = this.tokens[at];
    if (!token || this.spellings.has(token)) return at;
    if (token.kind === "name") return this.visitName(at, token.text);
    // A string that is never closed stays, and is a syntax error.
    if (token.kind === "string") return /."$/s.test(token.text) ? this.joinStrings(at, at) : at;
    if (token.text === "(") this.settleCast(at);
    // A range of cases; the lowering sees the dots in the text.
    if (token.text === "..." && this.textAt(at - 1) !== ",") this.replace(at, at, "|", " ");
    return at;
  }

  private visitName(at: number, name: string): number {
    if (isPlainAnnotation(name)) return this.replace(at, at, "", " ");
    if (name === "auto" || name === "__auto_type") return this.visitAuto(at);
    if (name === "__label__") return this.replace(at, at, "int", " ");
    if (name === "static" && isDeclaringMacro(this.textAt(at + 1))) return this.replace(at, at, "", " ");
    if (name === "__stringify" && this.closing(at + 1) >= 0)
      return this.joinStrings(at, this.closing(at + 1));
    if (OPAQUE.test(name)) {
      let open = at + 1;
      while (ASM_QUALIFIER.test(this.textAt(open))) open++;
      if (this.closing(open) >= 0) return this.replace(at, this.closing(open), "", "_");
    }
    // `pr_warn(FW_BUG MESSAGE, …)`: two names in capitals are strings.
    const isPair =
      this.textAt(at - 1) === "(" && [name, this.textAt(at + 1)].every((word) => /^[A-Z][A-Z_]+$/.test(word));
    if (isPair && /^[,)]$/.test(this.textAt(at + 2))) return this.joinStrings(at, at + 1);
    const close = this.closing(at + 1);
    if (close < 0 && this.isBareStatement(at)) this.terminate(at);
    // The first name is that of the function itself, whose parameters are no arguments.
    if (close < 0 || KEYWORDS.has(name) || at <= 1) return at;
    if (isAnnotationWithArguments(name)) {
      // The text of a declaration must hold its cleanup attribute, even one that comes first.
      const leads =
        /free|cleanup/.test(name + this.textAt(at + 3)) && isStatementBoundary(this.tokens, at - 1);
      return this.replace(at, close, leads ? "const" : "", " ");
    }
    this.hideArguments(at + 1);
    if (isDeclaringMacro(name) && this.textAt(close + 1) === "=" && this.textAt(close + 2) === "{") {
      this.replace(close + 1, this.partners[close + 2] ?? -1, "", " ");
    }
    if (this.opensStatement(at)) return this.visitStatementMacro(at, close);
    return at;
  }

  /** The grammar knows `auto` only as a storage class. */
  private visitAuto(at: number): number {
    const isType =
      this.textAt(at + 2) === "=" ||
      this.textAt(at + 1) === "*" ||
      isAnnotationWithArguments(this.textAt(at + 2));
    return isType ? this.replace(at, at, "T", "_") : at;
  }

  private opensStatement(at: number): boolean {
    const before = this.textAt(at - 1);
    return isStatementBoundary(this.tokens, at - 1) || before === ")" || before === "else" || before === "do";
  }

  /** A name in capitals on a line of its own, which is a macro for whole statements. */
  private isBareStatement(at: number): boolean {
    const [token, next] = [this.tokens[at], this.tokens[at + 1]];
    if (!token || !next || !/^[A-Z][A-Z\d_]+$/.test(token.text) || !this.opensStatement(at)) return false;
    const isFollowed = next.kind === "name" || (next.text === "}" && this.textAt(at - 1) === ";");
    return isFollowed && this.written.slice(endOf(token), next.start).includes("\n");
  }

  private terminate(at: number): void {
    const [token, next] = [this.tokens[at], this.tokens[at + 1]];
    if (token && next && next.start > endOf(token)) this.terminated.add(token);
  }

  /** A macro that a statement follows is parsed as a loop. Its definition may yet say that it is none. */
  private visitStatementMacro(at: number, close: number): number {
    const [name, next] = [this.textAt(at), this.tokens[close + 1]];
    if (!next || isPlainAnnotation(next.text) || isAnnotationWithArguments(next.text)) return at;
    const endsDo = this.textAt(at - 1) === "}" && this.textAt((this.partners[at - 1] ?? 0) - 1) === "do";
    if (endsDo && name.length >= "while".length) {
      this.needsRestoring = true;
      return this.replace(at, at, "while", " ");
    }
    const isOnNewLine = this.written.slice(this.tokens[close]?.start, next.start).includes("\n");
    const mayStartStatement = /^(?:[*(]|\+\+|--)/.test(next.text + this.textAt(close + 2));
    const isFollowed =
      next.kind === "name" ||
      next.text === "{" ||
      (mayStartStatement && (/each|^scoped_/.test(name) || (isOnNewLine && this.textAt(at - 1) !== ")")));
    const isLast = next.text === "}" && this.isInBlock(close + 1);
    const fits = name.length >= (close === at + 2 ? "while_" : "while").length;
    if (isLast || this.cannotBeBody(close + 1) || (isFollowed && !fits && next.text !== "{"))
      this.terminate(close);
    else if (isFollowed && fits && close === at + 2) return this.replace(at, close, "while(_)", " ");
    else if (isFollowed && fits) this.replace(at, at, "while", " ");
    return at;
  }

  /** Whether the `}` at `close` ends statements, and not an initialiser. */
  private isInBlock(close: number): boolean {
    const open = this.partners[close] ?? -1;
    const before = this.textAt(open - 1);
    if (before === "{") return this.isInBlock(this.partners[open - 1] ?? -1);
    if (before !== ")") return open > 0 && before !== "=" && before !== ",";
    const head = this.tokens[(this.partners[open - 1] ?? 0) - 1];
    return head?.kind === "name" && head.text !== "return";
  }

  /** Whether an `else`, a `case` or a declaration begins at `at`. */
  private cannotBeBody(at: number): boolean {
    const word = this.textAt(at);
    if (word === "else" || word === "case" || word === "default" || TYPE_START.test(word)) return true;
    const isName = (position: number): boolean => this.tokens[position]?.kind === "name";
    return (
      isName(at) &&
      !KEYWORDS.has(word) &&
      (isName(at + 1) || (isTypeName(word) && this.textAt(at + 1) === "*"))
    );
  }

  /** `min_t(unsigned int, a, b)` becomes `min_t(____________, a, b)`, and so do operators and statements. */
  private hideArguments(open: number): void {
    for (const [first, last] of argumentRanges(this.tokens, open, this.partners)) {
      const isType = TYPE_START.test(this.textAt(first)) || this.textAt(last) === "*";
      const isOperator = last <= first + 1 && /^[=<>]$/.test(this.textAt(last));
      const isStatement = startsStatement(this.textAt(first));
      this.needsRestoring ||= isStatement;
      if (isType || isOperator || isStatement) this.replace(first, last, "", "_");
    }
  }

  /** Joins a string with the strings and macros beside it: `KERN_ERR "line " __stringify(n) "\n"`. */
  private joinStrings(from: number, to: number): number {
    const isMacro = (position: number): boolean =>
      this.tokens[position]?.kind === "name" && !KEYWORDS.has(this.textAt(position));
    let first = from;
    while (isMacro(first - 1)) first--;
    let last = to;
    while (this.tokens[last + 1]?.kind === "string" || isMacro(last + 1)) {
      last = isMacro(last + 1) ? Math.max(last + 1, this.closing(last + 2)) : last + 1;
    }
    return this.replace(first, last, '"', " ", '"');
  }

  /** The grammar has no table of types, and would guess at `(name) & x`. */
  private settleCast(open: number): void {
    const name = this.tokens[open + 1];
    if (name?.kind !== "name" || this.closing(open) !== open + 2) return;
    const before = this.tokens[open - 1];
    const isSize = before?.text === "sizeof";
    if (before?.kind === "name" && !isSize && before.text !== "return") return;
    if (!isSize && !AMBIGUOUS_AFTER_CAST.has(this.textAt(open + 3))) return;
    if (!isSize && isTypeName(name.text)) this.replace(open + 1, open + 1, "T", "*");
    else this.replace(open + 1, open + 1, "", "1");
  }
}

/** A name that must not be taken for a type is spelt as digits; the parser turns it back. */
export function normalise(tokens: readonly Token[], written: string): Normalised {
  const normaliser = new Normaliser(tokens, written);
  return { text: normaliser.run(), needsRestoring: normaliser.needsRestoring };
}
