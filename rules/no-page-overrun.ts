import type { Rule } from "./rule.js";

export const noPageOverrun: Rule = {
  name: "no-page-overrun",
  description: "Disallow access outside the mapped page",
  type: "problem",
  recommended: "error",
  options: {},
  hasFix: false,
  hasSuggestions: false,
  check: () => [],
};
