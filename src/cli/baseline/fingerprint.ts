import { createHash } from "node:crypto";
import type { Diagnostic } from "../../analyzer/findings/outcome.js";
import { requireUnmap } from "../../../rules/require-unmap.js";
import { type Site, textOf } from "../../ir/source.js";
import { positionOf } from "../../ir/positions.js";

/**
 * Identifies a finding by its rule, its function and its code from the start of the line. Lines, white
 * space and our wording play no part. Users store these: a change needs a new baseline version.
 */
export function fingerprintOf({ rule, function: name, site }: Diagnostic): string {
  const { file, start, end } = site;
  const lineStart = start - (positionOf(file, start).column - 1);
  return hashOf([rule, name, withoutSpace(file.text.slice(lineStart, end))]);
}

/**
 * A leak is reported at its map call, whichever way out it takes. That way is told by the code of the
 * branches and exits in its notes. Any other finding is reported at the mistake, and has no steps.
 */
export function stepsOf({ rule, site, notes }: Diagnostic): string[] | undefined {
  if (rule !== requireUnmap.name) return undefined;
  const isAfterMap = (step: Site): boolean => step.file.path === site.file.path && step.start >= site.end;
  const steps = notes.map((note) => note.site).filter(isAfterMap);
  return steps.map((step) => hashOf([withoutSpace(textOf(step))]).slice(0, 8));
}

function withoutSpace(code: string): string {
  return code.replace(/\s+/g, "");
}

function hashOf(parts: readonly string[]): string {
  return createHash("sha256").update(parts.join("\0")).digest("hex").slice(0, 16);
}
