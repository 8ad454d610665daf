import { createRequire } from "node:module";
import { sep } from "node:path";
import type { Ignore } from "ignore";

const require = createRequire(import.meta.url);

/** The patterns of one `.gitignore` file or `ignore` setting. */
export class IgnoreList {
  readonly #prefix: string;
  readonly #matcher: Ignore;
  readonly #candidateNames: RegExp;

  constructor(folder: string, patterns: readonly string[]) {
    // Loaded here, since a run on one file seldom needs it.
    const ignore = require("ignore") as typeof import("ignore");
    const active = patterns.filter((pattern) => pattern.trim() !== "" && !pattern.startsWith("#"));
    this.#prefix = folder.endsWith(sep) ? folder : folder + sep;
    this.#matcher = ignore({ ignorecase: false, allowRelativePaths: true }).add(active);
    this.#candidateNames = anyOf(active.map(nameExpression));
  }

  /** Whether the file, or a folder that it is in, is ignored. */
  covers(file: string): boolean {
    return file.startsWith(this.#prefix) && this.#matcher.ignores(this.#relative(file));
  }

  /**
   * For a walk, which has already judged the folders above: true if the entry is ignored, false if a `!`
   * pattern brings it back, and undefined if no pattern speaks of it.
   */
  judge(path: string, name: string, isFolder: boolean): boolean | undefined {
    // One test of the name spares nearly every file of a large tree a test against each pattern.
    if (!this.#candidateNames.test(name) || !path.startsWith(this.#prefix)) return undefined;
    const { ignored, unignored } = this.#matcher.test(this.#relative(path) + (isFolder ? "/" : ""));
    return ignored || unignored ? ignored : undefined;
  }

  #relative(path: string): string {
    return path.slice(this.#prefix.length).replaceAll(sep, "/");
  }
}

/** Most patterns are of the form `*.o`. With one `.*` for all of them, a name is gone through only once. */
function anyOf(expressions: readonly string[]): RegExp {
  const endings = expressions.filter((each) => each.startsWith(".*")).map((each) => each.slice(2));
  const others = expressions.filter((each) => !each.startsWith(".*"));
  if (endings.length > 0) others.push(`.*(?:${endings.join("|")})`);
  return new RegExp(`^(?:${others.join("|")})$`, "s");
}

/** Matches at least the names that the last part of a pattern does. */
function nameExpression(pattern: string): string {
  const simplified = pattern.replace(/^!/, "").replace(/\\.|\[[^[\]\\]+\]/g, "?");
  const name = simplified.trimEnd().replace(/\/+$/, "").split("/").at(-1) ?? "";
  if (/[[\]\\]/.test(simplified)) return ".*";
  // What follows a second star is left out, since a long chain of `.*` would backtrack.
  const [head = "", middle, ...rest] = name
    .replace(/[.+^${}()|]/g, "\\$&")
    .replaceAll("?", ".")
    .split("*");
  return middle === undefined ? head : `${head}.*${middle}${rest.length > 0 ? ".*" : ""}`;
}
