/** What the rewriter has to ask of a language. */
import type { Call } from "../ir.js";
import type { Edit } from "../source.js";

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Statement extends Span {
  /** For a body without braces: the start of its `if` or loop, up to the `)` or keyword before the body. */
  readonly head?: Span;
}

/** A statement that always makes a call, and at most stores the result. */
export interface CallStatement extends Statement {
  /** The variable or field that gets the result, as written. */
  readonly holder?: string;
  /** It does more with the result than store it or cast it. */
  readonly computes: boolean;
}

export interface CallParts {
  readonly callee: Span;
  /** Inside the parentheses. */
  readonly arguments: Span;
}

/** Names API functions for one rewrite, and remembers which it has had to import. */
export interface Namer {
  /** How to write `name` at `at`, in the manner of the API call there if there is one. */
  spell(name: string, at: Span): string | undefined;
  /** `edits`, and those that keep the imports in step with them. */
  finish(edits: readonly Edit[]): Edit[];
}

/** Every answer is undefined, or the cautious one, for code of a shape that it does not know. */
export interface Syntax {
  newNamer(): Namer;
  partsOf(call: Call): CallParts | undefined;
  /** What else must change when `call` comes to call `callee`, which does not block. */
  adapt(call: Call, callee: string, keepsArguments: boolean): Edit[] | undefined;
  statementOf(call: Span): CallStatement | undefined;
  /** The statement that only makes `call`, or the `if` without `else` whose whole body that is. */
  guardedStatementOf(call: Span): Statement | undefined;
  /** The `return` or `throw` statement at `exit`. */
  exitAt(exit: Span): Statement | undefined;
  /** What lies between two statements of a block: nothing, or code that always runs from start to end. */
  between(first: Span, second: Span): "nothing" | "straight" | undefined;
  hasSideEffects(expression: Span): boolean;
  /** Whether `variable` is in scope at `at` and, if it was at `from`, is the same one. */
  isVisible(variable: string, from: Span, at: Span): boolean;
  /** `holder` with whatever it takes to pass it as an address at `at`. */
  asAddress(holder: string, at: Span): string | undefined;
  /** Source for how many bytes `pointer` lies past the variable `holder`. */
  offsetFrom(holder: string, pointer: Span): string | undefined;
  remove(statements: readonly CallStatement[], rewritten: readonly Span[]): Edit[] | undefined;
  /** Removes the variables that only `expressions` read, but for `kept`. */
  discard(expressions: readonly Span[], kept: readonly string[]): Edit[] | undefined;
  unmapByScope(map: Span, unmaps: readonly Span[]): Edit[] | undefined;
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

export function replacement({ start, end }: Span, text: string): Edit {
  return { start, end, text };
}

export function insertion(offset: number, text: string): Edit {
  return { start: offset, end: offset, text };
}
