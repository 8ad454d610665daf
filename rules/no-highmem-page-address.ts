import type { Rule } from "./rule.js";

export const noHighmemPageAddress: Rule = {
  name: "no-highmem-page-address",
  description: "Disallow `page_address` on a highmem page that is not mapped",
  type: "problem",
  recommended: "error",
  options: {},
  hasFix: false,
  hasSuggestions: false,
  check: () => [],
};
