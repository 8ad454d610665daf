import type { Rewriter } from "../../../ir/rewriter.js";
import type { SourceFile } from "../../../ir/source.js";

export function typescriptRewriter(file: SourceFile): Rewriter {
  return { file };
}
