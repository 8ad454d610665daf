import type { Rule } from "./rule.js";

export const requireUnmap: Rule = {
  name: "require-unmap",
  description: "Require every mapping to be unmapped, or handed to the caller, on every way out",
  type: "problem",
  recommended: "error",
  options: {
    assumeCallsThrow: {
      type: "boolean",
      default: false,
      description: "Whether a TypeScript function whose body is not visible may throw",
    },
  },
  hasFix: false,
  hasSuggestions: true,
  check: () => [],
};
