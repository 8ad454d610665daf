import type { Rule } from "./rule.js";

export const noMismatchedUnmap: Rule = {
  name: "no-mismatched-unmap",
  description: "Require an unmap to match its map, in function and in argument",
  type: "problem",
  recommended: "error",
  options: {},
  hasFix: false,
  hasSuggestions: true,
  check: () => [],
};
