import type { Rewriter } from "../../../ir/rewriter.js";
import { createRewriter } from "../../../ir/rewriting/rewrite.js";
import type { SourceFile } from "../../../ir/source.js";
import { parse } from "../compiler.js";
import { TypeScriptSyntax } from "./syntax.js";
import { depthOf } from "./tree.js";

/** The compiler resolves names by recursion, and a long chain of `&&` would overflow its stack. */
const MAX_DEPTH = 1000;

export function typescriptRewriter(file: SourceFile): Rewriter {
  return createRewriter(file, () =>
    depthOf(parse(file)) > MAX_DEPTH ? undefined : new TypeScriptSyntax(file),
  );
}
