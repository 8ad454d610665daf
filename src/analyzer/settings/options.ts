/** The settings as users write them, in code and in the configuration file. */

export type Preset = "recommended" | "strict" | "verified";

export type Level = "off" | "warn" | "error";

export type RuleSetting = Level | readonly [Level, Readonly<Record<string, boolean | number>>?];

export interface Options {
  /** The rules to start from. Default: `recommended`. */
  readonly preset?: Preset;
  /** Changes to the preset, by rule name. */
  readonly rules?: Readonly<Record<string, RuleSetting>>;
  /** For a function whose body is out of reach, the API call that it behaves like. */
  readonly behavesLike?: Readonly<Record<string, string>>;
  /** How imports are resolved. Default: the `tsconfig.json` nearest to each file. */
  readonly tsconfig?: string;
  /** The folder whose C definitions are known. Default: the top of the kernel tree or project. */
  readonly root?: string;
  /** A kernel tree whose definitions are added to those of an out-of-tree module. */
  readonly kernel?: string;
  /** Files to leave out, as `.gitignore` patterns. */
  readonly ignore?: readonly string[];
}
