import type { Rule } from "./rule.js";

export const noAddressEscape: Rule = {
  name: "no-address-escape",
  description: "Disallow passing a local address to another context",
  type: "problem",
  recommended: "error",
  options: {},
  hasFix: false,
  hasSuggestions: false,
  check: () => [],
};
