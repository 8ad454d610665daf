/** How rules ask for edits without knowing the syntax of a language. */
import type { Call } from "./ir.js";
import type { Edit, Site } from "./source.js";

export type Argument =
  /** Written as it is. */
  | { readonly kind: "text"; readonly text: string }
  /** An expression from earlier in the function, which must still have the value that it had there. */
  | { readonly kind: "copy"; readonly site: Site }
  /** The variable or field that got an address at `mappedAt`. Unless `isProved`, it must not change since. */
  | { readonly kind: "address"; readonly name: string; readonly mappedAt: Site; readonly isProved?: boolean };

/** A call of an API function. The rewriter finds or imports the name. */
export interface NewCall {
  readonly name: string;
  readonly arguments: readonly Argument[];
}

/** A call is named by its site where the change is to the statement around it. */
export type Change =
  /** Calls a function that does not block instead, so an `await` goes. Without `arguments` they stay. */
  | {
      readonly kind: "replace";
      readonly call: Call;
      readonly name: string;
      readonly arguments?: readonly Argument[];
    }
  | {
      readonly kind: "insert-before" | "insert-after";
      readonly call: Site;
      readonly calls: readonly NewCall[];
    }
  /** `exit` is a `return`, a `throw` or the closing brace. It must not be able to read mapped memory. */
  | { readonly kind: "insert-at-exit"; readonly exit: Site; readonly call: NewCall }
  /** Puts adjacent statements, each with the `if` that guards it, into the order of `calls`. */
  | { readonly kind: "reorder"; readonly calls: readonly Site[] }
  /** Moves a statement down past code that always runs to its end. */
  | { readonly kind: "move"; readonly call: Site; readonly below: Site }
  /** Removes statements that only make a call or keep its result, and variables that this leaves unused. */
  | { readonly kind: "remove"; readonly calls: readonly Site[] }
  /** Removes the variables that nothing reads once other changes have dropped `expressions`, but for `kept`. */
  | { readonly kind: "discard"; readonly expressions: readonly Site[]; readonly kept: readonly string[] }
  /** Lets the end of its scope unmap what `map` gives, in place of `unmaps`. */
  | { readonly kind: "unmap-by-scope"; readonly map: Site; readonly unmaps: readonly Site[] };

/** Turns what a rule wants changed into edits of one file, in that file's language. */
export interface Rewriter {
  /** All of `changes` as sorted edits, imports included. Undefined if any of them cannot be made safely. */
  rewrite(changes: readonly Change[]): Edit[] | undefined;
  /** Source for how many bytes `pointer` lies past the result of `map`, if it is written as such a sum. */
  offsetOf(pointer: Site, map: Site): string | undefined;
}
