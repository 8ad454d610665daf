import { createRequire } from "node:module";
import { dirname, sep } from "node:path";
import type { Ignore } from "ignore";

const require = createRequire(import.meta.url);

/** The patterns of one `.gitignore` file or `ignore` setting. */
export class IgnoreList {
  readonly #prefix: string;
  readonly #exceptPrefix: string | undefined;
  readonly #matcher: Ignore;
  readonly #candidateNames: RegExp;

  /**
   * The lists for a setting, which also has a say outside its `folder`: there a pattern holds if it
   * has no slash to anchor it, or if it leads there with `../`.
   */
  static around(folder: string, patterns: readonly string[]): IgnoreList[] {
    const lists = [new IgnoreList(folder, patterns)];
    for (let inner = folder, way = "../"; inner !== dirname(inner); inner = dirname(inner), way += "../") {
      const holding = patterns.flatMap((pattern) => {
        const [, negation = "", path = ""] = /^(!?)(.*)$/s.exec(pattern) ?? [];
        if (path.startsWith(way)) return `${negation}/${path.slice(way.length)}`;
        return /^(?:\*\*\/|[^/]*\/?$)/.test(path) ? pattern : [];
      });
      if (holding.length > 0) lists.push(new IgnoreList(dirname(inner), holding, inner));
    }
    return lists;
  }

  /** The patterns hold below `folder`, but not below `except`. */
  constructor(folder: string, patterns: readonly string[], except?: string) {
    // Loaded here, since a run on one file seldom needs it.
    const ignore = require("ignore") as typeof import("ignore");
    const active = patterns.filter((pattern) => pattern.trim() !== "" && !pattern.startsWith("#"));
    this.#prefix = folder.endsWith(sep) ? folder : folder + sep;
    this.#exceptPrefix = except && except + sep;
    this.#matcher = ignore({ ignorecase: false, allowRelativePaths: true }).add(active);
    this.#candidateNames = anyOf(active.map(nameExpression));
  }

  /** Whether the file, or a folder that it is in, is ignored. */
  covers(file: string): boolean {
    return file !== this.#prefix && this.#holdsFor(file) && this.#matcher.ignores(this.#relative(file));
  }

  /**
   * For a walk, which has already judged the folders above: true if the entry is ignored, false if a `!`
   * pattern brings it back, and undefined if no pattern speaks of it.
   */
  judge(path: string, name: string, isFolder: boolean): boolean | undefined {
    // One test of the name spares nearly every file of a large tree a test against each pattern.
    if (!this.#candidateNames.test(name) || !this.#holdsFor(path + sep)) return undefined;
    const { ignored, unignored } = this.#matcher.test(this.#relative(path) + (isFolder ? "/" : ""));
    return ignored || unignored ? ignored : undefined;
  }

  #holdsFor(path: string): boolean {
    const isExcepted = this.#exceptPrefix !== undefined && path.startsWith(this.#exceptPrefix);
    return path.startsWith(this.#prefix) && !isExcepted;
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
