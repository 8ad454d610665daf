import type { Rewriter } from "../../../ir/rewriter.js";
import { createRewriter } from "../../../ir/rewriting/rewrite.js";
import { InputError, type SourceFile } from "../../../ir/source.js";
import { syntaxOf } from "../syntax/file-syntax.js";
import { TypeScriptSyntax } from "./syntax.js";
import { depthOf } from "./tree.js";

/** The compiler resolves names by recursion, and a long chain of `&&` would overflow its stack. */
const MAX_DEPTH = 1000;

export function typescriptRewriter(file: SourceFile): Rewriter {
  return createRewriter(file, () => {
    const syntax = syntaxOf(file);
    if (syntax instanceof InputError || depthOf(syntax.tree) > MAX_DEPTH) return undefined;
    return new TypeScriptSyntax(file, syntax.tree);
  });
}
