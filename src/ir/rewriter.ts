import type { SourceFile } from "./source.js";

/** Turns what a rule wants changed into edits of one file, in that file's language. */
export interface Rewriter {
  readonly file: SourceFile;
}
