/** Validates users' options, and merges those that come from several places. */
import { KMAP_API } from "../../api/table.js";
import { UsageError } from "../errors.js";
import { isFolder, locate, relativePath } from "../files/paths.js";
import type { Options, Preset } from "./options.js";
import {
  type EnabledRule,
  PRESETS,
  type RuleChange,
  enabledRules,
  parseRuleChange,
} from "./rule-settings.js";
import { expectOneOf, expectRecord, expectString, expectStrings } from "./validate.js";

export const CONFIGURATION_FILE = "kmap-lint.json";

export const OPTION_NAMES: readonly (keyof Options)[] = [
  "preset",
  "rules",
  "behavesLike",
  "tsconfig",
  "root",
  "kernel",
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
  /** Absolute, as are the next two. */
  readonly tsconfig: string | undefined;
  readonly root: string | undefined;
  readonly kernel: string | undefined;
  readonly ignore: IgnorePatterns;
}

export interface Settings extends Pick<Layer, "behavesLike" | "tsconfig" | "root" | "kernel"> {
  readonly rules: readonly EnabledRule[];
  readonly ignore: readonly IgnorePatterns[];
}

/** Paths and patterns in `options` are relative to `folder`. */
export function parseLayer(options: { readonly [Name in keyof Options]?: unknown }, folder: string): Layer {
  const { preset, rules = {}, behavesLike = {}, ignore = [] } = options;
  const path = (name: keyof Options): string | undefined =>
    options[name] === undefined ? undefined : locate(folder, expectString(name, options[name]));
  const models = Object.entries(expectRecord("behavesLike", behavesLike)).map(
    ([name, model]) => [name, expectOneOf(`API call for behavesLike.${name}`, model, API_NAMES)] as const,
  );
  return {
    preset: preset === undefined ? undefined : expectOneOf("preset", preset, PRESETS),
    rules: Object.entries(expectRecord("rules", rules)).map(([name, value]) => parseRuleChange(name, value)),
    behavesLike: Object.fromEntries(models),
    tsconfig: path("tsconfig"),
    root: path("root"),
    kernel: path("kernel"),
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
    root: layers.findLast((layer) => layer.root)?.root,
    kernel: layers.findLast((layer) => layer.kernel)?.kernel,
    ignore: layers.map((layer) => layer.ignore).filter(({ patterns }) => patterns.length > 0),
  };
}

/** With a mistyped folder, every wrapper would be out of sight and the run would look clean. */
export function expectFolders(settings: Settings, cwd: string, exists = isFolder): void {
  for (const name of ["root", "kernel"] as const) {
    const path = settings[name];
    if (path !== undefined && !exists(path)) {
      throw new UsageError(`${name} must be a folder, and ${relativePath(cwd, path)} is not one`);
    }
  }
}
