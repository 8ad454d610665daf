/** Which rules are on, how severe they are and with which options. */
import { RULES } from "../../../rules/index.js";
import { noUnverifiedMapping } from "../../../rules/no-unverified-mapping.js";
import type { OptionSchema, Rule, RuleContext } from "../../../rules/rule.js";
import { unknownName } from "./nearest.js";
import type { Level, Preset, RuleSetting } from "./options.js";
import type { Severity } from "../findings/report.js";
import { expectKeys, expectOneOf, expectRecord, wrongValue } from "./validate.js";

export const RULE_PREFIX = "kmap/";
export const PRESETS: readonly Preset[] = ["recommended", "strict", "verified"];
/** In the order of the numbers that ESLint takes in their place. */
export const LEVELS: readonly Level[] = ["off", "warn", "error"];

const STRICT_OPTIONS: Readonly<Record<string, RuleContext["options"]>> = {
  "require-unmap": { assumeCallsThrow: true },
};

export interface ConfiguredRule {
  readonly rule: Rule;
  readonly options: RuleContext["options"];
}

export interface EnabledRule extends ConfiguredRule {
  readonly severity: Severity;
}

/** A validated setting of one rule. Without `options`, those that it had before stay. */
export interface RuleChange {
  readonly rule: Rule;
  readonly level: Level;
  readonly options?: RuleContext["options"];
}

export function ruleNamed(name: string): Rule {
  const bare = name.startsWith(RULE_PREFIX) ? name.slice(RULE_PREFIX.length) : name;
  const rule = RULES.find((candidate) => candidate.name === bare);
  if (rule) return rule;
  const names = RULES.map((known) => known.name);
  throw unknownName("rule", bare, names);
}

export function presetSetting(preset: Preset, rule: Rule): RuleSetting {
  if (preset === "recommended") return rule.recommended;
  if (preset === "strict" && rule === noUnverifiedMapping) return "off";
  const options = STRICT_OPTIONS[rule.name];
  return options ? ["error", options] : "error";
}

export function defaultOptions(rule: Rule): RuleContext["options"] {
  return Object.fromEntries(Object.entries(rule.options).map(([name, schema]) => [name, schema.default]));
}

export function optionsJsonSchema(rule: Rule): {
  type: "object";
  properties: Record<string, Omit<OptionSchema, "default">>;
  additionalProperties: false;
} {
  // ESLint wants defaults in `meta.defaultOptions`, and not in the schema as well.
  const properties = Object.entries(rule.options).map(
    ([name, { default: _, ...rest }]) => [name, rest] as const,
  );
  return { type: "object", properties: Object.fromEntries(properties), additionalProperties: false };
}

export function parseRuleChange(name: string, setting: unknown): RuleChange {
  const rule = ruleNamed(name);
  const parts: readonly unknown[] = Array.isArray(setting) ? setting : [setting];
  if (parts.length > 2) throw wrongValue(rule.name, "a level, or a level and options", setting);
  const [given, options] = parts;
  const numbered = typeof given === "number" ? LEVELS[given] : undefined;
  const level = numbered ?? expectOneOf(`level of ${rule.name}`, given, LEVELS);
  return options === undefined ? { rule, level } : { rule, level, options: parseOptions(rule, options) };
}

function parseOptions(rule: Rule, value: unknown): RuleContext["options"] {
  const given = expectRecord(`the options of ${rule.name}`, value);
  expectKeys(`option of ${rule.name}`, given, Object.keys(rule.options));
  const options: Record<string, boolean | number> = {};
  for (const [name, schema] of Object.entries(rule.options)) {
    if (name in given) options[name] = parseOption(`option ${name} of ${rule.name}`, given[name], schema);
  }
  return options;
}

function parseOption(what: string, value: unknown, schema: OptionSchema): boolean | number {
  if (schema.type === "boolean") {
    if (typeof value === "boolean") return value;
    throw wrongValue(what, "true or false", value);
  }
  const { minimum, maximum } = schema;
  if (typeof value === "number" && Number.isInteger(value) && value >= minimum && value <= maximum) {
    return value;
  }
  throw wrongValue(what, `a whole number from ${minimum} to ${maximum}`, value);
}

/** Applies `changes` to a preset, in order. */
export function enabledRules(preset: Preset, changes: readonly RuleChange[]): EnabledRule[] {
  return RULES.flatMap((rule) => {
    const start = parseRuleChange(rule.name, presetSetting(preset, rule));
    const history = [start, ...changes.filter((change) => change.rule === rule)];
    const { level } = history.at(-1) ?? start;
    if (level === "off") return [];
    const options = { ...defaultOptions(rule), ...history.findLast((change) => change.options)?.options };
    return [{ rule, options, severity: level === "warn" ? "warning" : "error" }];
  });
}
