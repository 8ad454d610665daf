import type { Rewriter } from "../../../ir/rewriter.js";
import { createRewriter } from "../../../ir/rewriting/rewrite.js";
import type { SourceFile } from "../../../ir/source.js";
import { CSyntax } from "./syntax.js";

export function cRewriter(file: SourceFile): Rewriter {
  return createRewriter(file, () => new CSyntax(file));
}
