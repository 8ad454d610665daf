import { createHash } from "node:crypto";
import type { Diagnostic } from "../analyzer/findings/outcome.js";
import { positionOf } from "../ir/positions.js";

/**
 * Identifies a finding by its rule, its function and its code from the start of the line. Lines, white
 * space and our wording play no part. Users store these: a change needs a new baseline version.
 */
export function fingerprintOf({ rule, function: name, site }: Diagnostic): string {
  const { file, start, end } = site;
  const lineStart = start - (positionOf(file, start).column - 1);
  const code = file.text.slice(lineStart, end).replace(/\s+/g, "");
  return createHash("sha256").update([rule, name, code].join("\0")).digest("hex").slice(0, 16);
}
