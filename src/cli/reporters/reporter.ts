import type { UnverifiedMapping } from "../../analyzer/findings/mappings.js";
import type { Outcome, SkippedFunction } from "../../analyzer/findings/outcome.js";

export interface ReportContext {
  readonly cwd: string;
  readonly colour: boolean;
  /** The closing lines, for a format that has room for them. */
  readonly summary: string;
  /** The mappings to list, in a format that does not always carry them. */
  readonly unverified?: readonly UnverifiedMapping[];
}

export type Reporter = (outcome: Outcome, context: ReportContext) => string;

export function skippedMessage({ name, reason }: SkippedFunction): string {
  return `\`${name}\` was not analysed: ${reason}`;
}
