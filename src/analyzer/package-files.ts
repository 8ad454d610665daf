/** What the installed package says about itself. */
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);
const manifestPath = require.resolve("eslint-plugin-kmap/package.json");

export const PACKAGE = require(manifestPath) as { readonly name: string; readonly version: string };

export function rulePagePath(rule: string): string {
  return join(dirname(manifestPath), "docs", "rules", `${rule}.md`);
}
