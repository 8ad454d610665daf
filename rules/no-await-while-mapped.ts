import type { Rule } from "./rule.js";

export const noAwaitWhileMapped: Rule = {
  name: "no-await-while-mapped",
  description: "Disallow leaving the scheduler while a local mapping is live",
  type: "problem",
  recommended: "error",
  options: {},
  hasFix: false,
  hasSuggestions: false,
  check: () => [],
};
