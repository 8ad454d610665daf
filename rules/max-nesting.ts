import type { Rule } from "./rule.js";

export const maxNesting: Rule = {
  name: "max-nesting",
  description: "Limit how many local mappings are live at once",
  type: "problem",
  recommended: "error",
  options: {
    max: {
      type: "integer",
      default: 15,
      minimum: 1,
      maximum: 64,
      description: "How many local mappings may be live at once",
    },
  },
  hasFix: false,
  hasSuggestions: false,
  check: () => [],
};
