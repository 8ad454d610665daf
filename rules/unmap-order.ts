import type { Rule } from "./rule.js";

export const unmapOrder: Rule = {
  name: "unmap-order",
  description: "Require local mappings to be unmapped in the reverse order of mapping",
  type: "problem",
  recommended: "error",
  options: {},
  hasFix: false,
  hasSuggestions: true,
  check: () => [],
};
