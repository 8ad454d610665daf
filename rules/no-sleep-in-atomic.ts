import type { Rule } from "./rule.js";

export const noSleepInAtomic: Rule = {
  name: "no-sleep-in-atomic",
  description: "Disallow sleeping in an atomic section",
  type: "problem",
  recommended: "error",
  options: {},
  hasFix: false,
  hasSuggestions: false,
  check: () => [],
};
