import type { Rewriter } from "../../../ir/rewriter.js";
import type { SourceFile } from "../../../ir/source.js";

export function cRewriter(file: SourceFile): Rewriter {
  return { file };
}
