import type { Rule } from "./rule.js";

export const noUseAfterUnmap: Rule = {
  name: "no-use-after-unmap",
  description: "Disallow using an address after its unmap",
  type: "problem",
  recommended: "error",
  options: {},
  hasFix: false,
  hasSuggestions: false,
  check: () => [],
};
