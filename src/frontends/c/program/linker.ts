/** Decides which definition a name means, and which definitions can reach the API. */
import { dirname, sep } from "node:path";
import { append, memo } from "../../../util/maps.js";
import type { CallIndex } from "../search/call-index.js";
import type { Sources } from "./sources.js";
import type { Definition, Unit } from "./unit.js";

/** A name that more files declare than this is a common private one: only near files are opened for it. */
const MOST_FAR_CANDIDATES = 8;

interface Candidates {
  readonly definitions: readonly Definition[];
  /** Some architecture has a definition of its own. */
  readonly mayBeOverridden?: boolean;
}

function sharedSegments(first: string, second: string): number {
  const [left, right] = [dirname(first).split(sep), dirname(second).split(sep)];
  const differs = left.findIndex((segment, at) => segment !== right[at]);
  return differs < 0 ? left.length : differs;
}

export class Linker {
  private readonly reaching = new Set<Definition>();
  /** By name. The index of calls does not know of macros without parameters. */
  private readonly reachingFiles = new Map<string, string[]>();
  private readonly visible = new Map<Unit, Map<string, Candidates>>();

  constructor(
    private readonly sources: Sources,
    private readonly index: CallIndex,
  ) {}

  markReaching(definition: Definition): void {
    this.reaching.add(definition);
    append(this.reachingFiles, definition.name, definition.unit.path);
  }

  isReaching(definition: Definition): boolean {
    return this.reaching.has(definition);
  }

  /** Like `resolve`, for a definition that reaches the API. It opens no file for any other name. */
  resolveReaching(name: string, user: Unit): Definition | undefined {
    const found = this.reachingFiles.has(name) ? this.resolve(name, user) : undefined;
    return found && this.reaching.has(found) ? found : undefined;
  }

  resolve(name: string, user: Unit): Definition | undefined {
    const known = memo(this.visible, user, () => new Map<string, Candidates>());
    return this.choose(memo(known, name, () => this.findVisible(name, user)));
  }

  /**
   * Of alternatives under `#if`, the one that maps is the one that machines with high memory build.
   * Taking the first such of every name keeps a map wrapper and its unmap in one configuration.
   */
  choose({ definitions, mayBeOverridden }: Candidates): Definition | undefined {
    if (definitions.length <= 1 && !mayBeOverridden) return definitions[0];
    const [first, ...others] = definitions.filter((candidate) => this.reaching.has(candidate));
    return others.every(({ unit }) => unit === first?.unit) ? first : undefined;
  }

  /** The nearest tier that has any: the file, its local headers, the shared headers, other files. */
  private findVisible(name: string, user: Unit): Candidates {
    const own = user.definitionsOf(name);
    if (own.length > 0) return { definitions: own };

    const { layout } = this.sources;
    const isIncluded = (path: string): boolean => layout.reachOf(user.path).has(path);
    const architecture = layout.architectureOf(user.path);
    const isForeign = (path: string): boolean =>
      (layout.architectureOf(path) ?? architecture) !== architecture;
    const declaring = [
      ...new Set([...this.index.filesDeclaring(name), ...(this.reachingFiles.get(name) ?? [])]),
    ];
    const isNear = (path: string): boolean =>
      layout.isShared(path, user.path) || dirname(path) === dirname(user.path) || isIncluded(path);
    const paths = declaring.filter(
      (path) =>
        !isForeign(path) &&
        layout.sharedFolderOf(path) === layout.sharedFolderOf(user.path) &&
        (declaring.length <= MOST_FAR_CANDIDATES || isNear(path)),
    );
    const definitionsIn = (isWanted: (path: string) => boolean): Definition[] =>
      this.sources.unitsOf(paths.filter(isWanted)).flatMap((unit) => unit.definitionsOf(name));

    const local = definitionsIn((path) => !layout.isShared(path, user.path) && isIncluded(path));
    if (local.length > 0) return { definitions: local };
    let found = definitionsIn((path) => layout.isShared(path, user.path));
    if (found.length === 0) {
      const exported = definitionsIn((path) => path.endsWith(".c")).filter(({ isExported }) => isExported);
      const closeness = exported.map(({ unit }) => sharedSegments(unit.path, user.path));
      found = exported.filter((_, at) => closeness[at] === Math.max(...closeness));
    }
    return { definitions: found, mayBeOverridden: !architecture && declaring.some(isForeign) };
  }
}
