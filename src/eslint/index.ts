import type { ESLint, Linter, Rule } from "eslint";
import { RULES } from "../../rules/index.js";
import type { Preset } from "../analyzer/settings/options.js";
import { PACKAGE } from "../analyzer/package-files.js";
import { RULE_PREFIX, presetSetting } from "../analyzer/settings/rule-settings.js";
import { toEslintRule } from "./rule.js";

interface Plugin extends ESLint.Plugin {
  meta: { name: string; version: string; namespace: string };
  rules: Record<string, Rule.RuleModule>;
  configs: { recommended: Linter.Config; strict: Linter.Config; verified: Linter.Config };
}

const plugin: Plugin = {
  meta: { name: PACKAGE.name, version: PACKAGE.version, namespace: "kmap" },
  rules: Object.fromEntries(RULES.map((rule) => [rule.name, toEslintRule(rule)])),
  configs: { recommended: {}, strict: {}, verified: {} },
};

function configFor(preset: Preset): Linter.Config {
  const settings = RULES.map((rule) => [RULE_PREFIX + rule.name, presetSetting(preset, rule)] as const);
  return {
    name: RULE_PREFIX + preset,
    plugins: { kmap: plugin },
    rules: Object.fromEntries(settings.filter(([, setting]) => setting !== "off")) as Linter.RulesRecord,
  };
}

// Each config holds the plugin itself, so they can only be made after it.
plugin.configs = {
  recommended: configFor("recommended"),
  strict: configFor("strict"),
  verified: configFor("verified"),
};

export default plugin;

/**
 * What `require()` gives, in a CommonJS configuration. Compilers before 5.6 cannot read such a name.
 * @internal
 */
export { plugin as "module.exports" };
