import type { MappingVerdict, ReasonKind } from "../src/engine/report.js";
import { encloses } from "../src/ir/source.js";
import type { Problem, Rule } from "./rule.js";
import { quote } from "./shared/wording.js";

const HELP: Readonly<Record<ReasonKind, string>> = {
  kept: "unmap it in this function or hand it to the caller; if it must be kept, check its unmap yourself",
  unfollowed: "keep the address in a local variable from the map to the unmap, or use a page helper",
  unreadable: "mend or supply the code that cannot be read, or describe the function with `behavesLike`",
  ambiguous: "give the unmap the same variable that the map call set or took",
  suspected: "check that path, and let one condition decide both the map and the unmap",
  limit: "move the mapping into a smaller function",
};

export const noUnverifiedMapping: Rule = {
  name: "no-unverified-mapping",
  description: "Disallow mappings that the analysis could not verify",
  type: "suggestion",
  recommended: "off",
  options: {},
  hasFix: false,
  hasSuggestions: false,
  checkMapping: (mapping) => (mapping.verdict === "unverified" ? [explainUnverified(mapping)] : []),
};

export function explainUnverified({
  site,
  api,
  reason,
}: MappingVerdict & { verdict: "unverified" }): Problem {
  return {
    site,
    message: `the mapping from ${quote(api)} is not verified: ${reason.message}`,
    label: "mapped here",
    notes: encloses(site, reason.site) ? [] : [{ site: reason.site, message: "the analysis stops here" }],
    reason: "a mistake with this mapping may go unreported",
    help: HELP[reason.kind],
  };
}
