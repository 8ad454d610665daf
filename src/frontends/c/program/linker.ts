/** Decides which definitions a name means, and which definitions can reach the API. */
import { memo } from "../../../util/maps.js";
import type { Member } from "../lower/records.js";
import type { CallIndex } from "../search/call-index.js";
import { isExhaustive } from "../syntax/arms.js";
import { isKeyword } from "../syntax/tokens.js";
import { EntryPoints } from "./entry-points.js";
import { closestTo } from "./layout.js";
import { mayLink } from "./linkage.js";
import type { Sources } from "./sources.js";
import type { Definition, Unit } from "./unit.js";

interface Candidates {
  readonly definitions: readonly Definition[];
  /** Some architecture has a definition of its own. */
  readonly mayBeOverridden?: boolean;
}

/** Whether every configuration uses one of `definitions`, so that there is no need to look further. */
function isComplete(definitions: readonly Definition[]): boolean {
  return isExhaustive(definitions.filter(({ isWeak }) => !isWeak).map(({ outline }) => outline.arms));
}

export class Linker {
  readonly entryPoints: EntryPoints;
  private readonly reaching = new Set<Definition>();
  protected readonly reachingNames = new Set<string>();
  private readonly visible = new Map<Unit, Map<string, readonly Definition[]>>();

  constructor(
    private readonly sources: Sources,
    private readonly index: CallIndex,
  ) {
    this.entryPoints = new EntryPoints(sources, index, this);
  }

  markReaching(definition: Definition): void {
    this.reaching.add(definition);
    this.reachingNames.add(definition.name);
  }

  isReaching(definition: Definition): boolean {
    return this.reaching.has(definition);
  }

  /** Whether any definition that `name` can mean does. It opens no file for any other name. */
  mayReachApi(name: string, user: Unit): boolean {
    return this.reachingNames.has(name) && this.resolveAll(name, user).some((one) => this.reaching.has(one));
  }

  /** Like `resolve`, for a definition that reaches the API. It opens no file for any other name. */
  resolveReaching(name: string, user: Unit): Definition | undefined {
    const found = this.reachingNames.has(name) ? this.resolve(name, user) : undefined;
    return found && this.reaching.has(found) ? found : undefined;
  }

  /** The one definition that stands for `name`, if there is one. No architecture's stands for the others'. */
  resolve(name: string, user: Unit): Definition | undefined {
    const { layout } = this.sources;
    const all = this.resolveAll(name, user);
    const definitions = all.filter(({ unit }) => !layout.isOfOtherArchitecture(unit.path, user.path));
    return this.choose({ definitions, mayBeOverridden: definitions.length < all.length });
  }

  /**
   * Every function or macro that `name` can mean in `user`, nearest first: twins under `#if`, a header's stub
   * and the function that it stands in for, each architecture's, a `__weak` function and its overrides.
   */
  resolveAll(name: string, user: Unit): readonly Definition[] {
    const known = memo(this.visible, user, () => new Map<string, readonly Definition[]>());
    return memo(known, name, () => (isKeyword(name) ? [] : this.findVisible(name, user)));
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

  /** The members of a structure or union that one of the headers in reach of `user` defines. */
  membersOf(record: string, user: Unit): readonly Member[] | undefined {
    const headers = this.index.filesDeclaring(record).filter((path) => path.endsWith(".h"));
    for (const paths of this.sources.layout.includableBy(user.path, headers)) {
      const [home, other] = this.sources.unitsOf(paths).filter((unit) => unit.membersOf(record));
      if (home) return other ? undefined : home.membersOf(record);
    }
    return undefined;
  }

  private findVisible(name: string, user: Unit): readonly Definition[] {
    const own = user.definitionsOf(name);
    const isPrivate = !user.isHeader && own.some(({ macro, isExported }) => !macro && !isExported);
    if (isPrivate || isComplete(own)) return own;

    const { layout } = this.sources;
    const found = new Set(own);
    const declaring = this.index.filesDeclaring(name).filter((path) => path !== user.path);
    for (const headers of layout.includableBy(user.path, declaring)) {
      const definitions = this.definitionsIn(headers, name);
      for (const definition of definitions) found.add(definition);
      if (isComplete(definitions.filter(({ unit }) => !layout.isOptional(unit.path, user.path))))
        return [...found];
    }
    return [...new Set([...found, ...this.exportedTo(user, name)])];
  }

  private exportedTo(user: Unit, name: string): Definition[] {
    const { layout } = this.sources;
    const paths = this.index.filesExporting(name).filter((path) => layout.canSee(user.path, path));
    const exported = this.definitionsIn(paths, name).filter((one) => one.isExported && mayLink(user, one));
    // Drivers, and programs that only share a root, reuse each other's names.
    const closest = closestTo(user.path, exported, ({ unit }) => unit.path);
    const isSettled = closest.every(
      ({ unit, isWeak }) => !isWeak && layout.isSameModule(unit.path, user.path),
    );
    return isSettled ? closest : [...closest, ...exported];
  }

  private definitionsIn(paths: readonly string[], name: string): Definition[] {
    return this.sources.unitsOf(paths).flatMap((unit) => unit.definitionsOf(name));
  }
}
