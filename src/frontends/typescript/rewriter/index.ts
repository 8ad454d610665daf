import type { Rewriter } from "../../../ir/rewriter.js";
import { createRewriter } from "../../../ir/rewriting/rewrite.js";
import type { SourceFile } from "../../../ir/source.js";
import { TypeScriptSyntax } from "./syntax.js";

export function typescriptRewriter(file: SourceFile): Rewriter {
  return createRewriter(file, () => new TypeScriptSyntax(file));
}
