/** Validates users' options, and merges those that come from several places. */
import { resolve } from "node:path";
import { KMAP_API } from "../../api/table.js";
import type { Options, Preset } from "./options.js";
import {
  type EnabledRule,
  PRESETS,
  type RuleChange,
  enabledRules,
  parseRuleChange,
} from "./rule-settings.js";
import { expectOneOf, expectRecord, expectString, expectStrings } from "./validate.js";

export const OPTION_NAMES: readonly (keyof Options)[] = [
  "preset",
  "rules",
  "behavesLike",
  "tsconfig",
  "ignore",
];

export const API_NAMES: readonly string[] = [...KMAP_API.keys()];

export interface IgnorePatterns {
  /** What the patterns are relative to. */
  readonly folder: string;
  readonly patterns: readonly string[];
}

/** The options from one place, such as the configuration file or the flags. */
export interface Layer {
  readonly preset: Preset | undefined;
  readonly rules: readonly RuleChange[];
  readonly behavesLike: Readonly<Record<string, string>>;
  /** Absolute. */
  readonly tsconfig: string | undefined;
  readonly ignore: IgnorePatterns;
}

export interface Settings extends Pick<Layer, "behavesLike" | "tsconfig"> {
  readonly rules: readonly EnabledRule[];
  readonly ignore: readonly IgnorePatterns[];
}

/** Paths and patterns in `options` are relative to `folder`. */
export function parseLayer(options: { readonly [Name in keyof Options]?: unknown }, folder: string): Layer {
  const { preset, rules = {}, behavesLike = {}, tsconfig, ignore = [] } = options;
  const models = Object.entries(expectRecord("behavesLike", behavesLike)).map(
    ([name, model]) => [name, expectOneOf(`API call for behavesLike.${name}`, model, API_NAMES)] as const,
  );
  return {
    preset: preset === undefined ? undefined : expectOneOf("preset", preset, PRESETS),
    rules: Object.entries(expectRecord("rules", rules)).map(([name, value]) => parseRuleChange(name, value)),
    behavesLike: Object.fromEntries(models),
    tsconfig: tsconfig === undefined ? undefined : resolve(folder, expectString("tsconfig", tsconfig)),
    ignore: { folder, patterns: expectStrings("ignore", ignore) },
  };
}

/** Later layers win. */
export function mergeLayers(layers: readonly Layer[]): Settings {
  const preset = layers.findLast((layer) => layer.preset)?.preset ?? "recommended";
  const changes = layers.flatMap((layer) => layer.rules);
  return {
    rules: enabledRules(preset, changes),
    behavesLike: Object.fromEntries(layers.flatMap((layer) => Object.entries(layer.behavesLike))),
    tsconfig: layers.findLast((layer) => layer.tsconfig)?.tsconfig,
    ignore: layers.map((layer) => layer.ignore).filter(({ patterns }) => patterns.length > 0),
  };
}
