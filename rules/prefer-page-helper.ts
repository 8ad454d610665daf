import type { Rule } from "./rule.js";

export const preferPageHelper: Rule = {
  name: "prefer-page-helper",
  description: "Prefer `memcpy_to_page` and its kin to a map, one copy and an unmap",
  type: "suggestion",
  recommended: "off",
  options: {},
  hasFix: false,
  hasSuggestions: true,
  check: () => [],
};
