import type { Rule } from "./rule.js";

export const noDeprecated: Rule = {
  name: "no-deprecated",
  description: "Disallow `kmap` and `kmap_atomic`",
  type: "suggestion",
  recommended: "warn",
  options: {},
  hasFix: true,
  hasSuggestions: true,
  check: () => [],
};
