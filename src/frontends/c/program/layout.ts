/** Where a file stands in its tree and what it includes, worked out without a build. */
import { basename, dirname, join, normalize, sep } from "node:path";
import type { SourceFile } from "../../../ir/source.js";
import { groupBy, memo } from "../../../util/maps.js";

export const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*([<"])([^>"\n]+)/gm;
const INCLUDE_FOLDER = `${sep}include${sep}`;
const LINUX_HEADERS = `${INCLUDE_FOLDER}linux${sep}`;

export interface BuildTarget {
  /** The name of its folder in `arch`. */
  readonly architecture?: string;
  /** What its `-I` flags name, in order. Absolute. */
  readonly includeFolders: readonly string[];
}

export interface KnownFiles {
  readonly target?: BuildTarget;
  readonly paths: readonly string[];
  /** The top of the kernel tree that files outside it are built against. */
  readonly kernel?: string;
}

export interface Includes {
  /** Files beside the includer, or in a folder that the build's `-I` flags must name. */
  readonly local: readonly string[];
  /** Headers in the `include` folder of the tree. */
  readonly shared: readonly string[];
}

/** What follows from the folder that a file is in. */
interface Position {
  /** The tops of the trees whose headers it may use, nearest first. A tree is a folder with `include/linux`. */
  readonly trees: readonly string[];
  /** The folders on the way from the nearest tree's top. Undefined outside every tree. */
  readonly way?: readonly string[];
  /** The `x86` of `arch/x86/mm/init.c`. */
  readonly architecture?: string;
}

function sharedSegments(first: string, second: string): number {
  const [left, right] = [dirname(first).split(sep), dirname(second).split(sep)];
  const differs = left.findIndex((segment, at) => segment !== right[at]);
  return differs < 0 ? left.length : differs;
}

/** Those of `items` that have the most folders in common with `path`. */
export function closestTo<Item>(path: string, items: Item[], pathOf: (item: Item) => string): Item[] {
  if (items.length <= 1) return items;
  const closeness = items.map((item) => sharedSegments(pathOf(item), path));
  const most = Math.max(...closeness);
  return items.filter((_, at) => closeness[at] === most);
}

export class Layout {
  private readonly known: ReadonlySet<string>;
  readonly tops = new Set<string>();
  private readonly kernel: string | undefined;
  private readonly target: BuildTarget | undefined;
  private readonly positions = new Map<string, Position>();
  private readonly includes = new Map<string, Includes>();
  private readonly reaches = new Map<string, ReadonlySet<string>>();
  private byName: ReadonlyMap<string, readonly string[]> | undefined;

  constructor(
    { paths, kernel, target }: KnownFiles,
    private readonly read: (path: string) => SourceFile | undefined,
  ) {
    this.known = new Set(paths);
    this.kernel = kernel;
    this.target = target;
    for (const path of paths) {
      const end = path.lastIndexOf(LINUX_HEADERS);
      if (end >= 0) this.tops.add(path.slice(0, end));
    }
    // `arch/um` has an `include/linux` of its own.
    for (const top of this.tops) if (basename(dirname(top)) === "arch") this.tops.delete(top);
  }

  /** Whether `header` is one of those that every file in the tree of `user` may include. */
  isShared(header: string, user: string): boolean {
    const { trees, way } = this.positionOf(header);
    return way?.[0] === "include" && this.positionOf(user).trees.includes(trees[0] ?? "");
  }

  isOfOtherArchitecture(path: string, user: string): boolean {
    const { architecture } = this.positionOf(path);
    return architecture !== undefined && architecture !== this.architectureOf(user);
  }

  private architectureOf(user: string): string | undefined {
    return this.positionOf(user).architecture ?? this.target?.architecture;
  }

  /** Whether only some of the architectures that build `user` take `header`. */
  isOptional(header: string, user: string): boolean {
    if (this.isOfOtherArchitecture(header, user)) return true;
    return this.positionOf(header).way?.[1] === "asm-generic" && dirname(header) !== dirname(user);
  }

  /** Whether some build may have both files. A tree within a tree, such as `tools`, is no part of the outer one. */
  canSee(user: string, path: string): boolean {
    const [from, to] = [this.positionOf(user), this.positionOf(path)];
    if (this.architectureOf(user) && this.isOfOtherArchitecture(path, user)) return false;
    return !from.way || !to.way || from.trees.includes(to.trees[0] ?? "");
  }

  /** Whether two files are both in `mm`, say, or both below `fs/btrfs`. Outside a tree, all files are. */
  isSameSubsystem(first: string, second: string): boolean {
    return this.positionOf(first).way?.slice(0, 2).join() === this.positionOf(second).way?.slice(0, 2).join();
  }

  /** The core of a tree, such as `mm`, is no module: an architecture may replace its files. */
  isSameModule(first: string, second: string): boolean {
    return this.isSameSubsystem(first, second) && (this.positionOf(first).way?.length ?? 2) >= 2;
  }

  /** Those of `paths` that `user` may include, in groups: one that comes first hides the later ones. */
  *includableBy(user: string, paths: readonly string[]): Generator<string[]> {
    const visible = paths.filter((path) => this.canSee(user, path));
    const ofArchitectures = visible.filter(
      (path) => this.positionOf(path).architecture && this.positionOf(path).way?.includes("include"),
    );
    const shared = visible.filter((path) => this.isShared(path, user));
    yield visible.filter(
      (path) => !shared.includes(path) && !ofArchitectures.includes(path) && this.reachOf(user).has(path),
    );
    yield ofArchitectures.filter((path) => !this.isOfOtherArchitecture(path, user));
    for (const tree of this.positionOf(user).trees) {
      const headers = shared.filter((path) => this.positionOf(path).trees[0] === tree);
      const isNamed = (path: string): boolean => this.includesOf(user).shared.includes(path);
      if (headers.length > 1) yield headers.filter(isNamed);
      yield headers;
    }
    yield ofArchitectures;
  }

  includesOf(path: string): Includes {
    return memo(this.includes, path, () => this.findIncludes(path));
  }

  /** The local files that `path` includes, directly or through one another. */
  reachOf(path: string): ReadonlySet<string> {
    return memo(this.reaches, path, () => {
      const reach = new Set(this.includesOf(path).local);
      for (const file of reach) for (const next of this.includesOf(file).local) reach.add(next);
      return reach;
    });
  }

  /** The local headers that `path` names, and those of its own folder that they name in turn. */
  ownHeadersOf(path: string): string[] {
    const { local } = this.includesOf(path);
    const isBeside = (header: string): boolean => dirname(header) === dirname(path);
    const next = local.filter(isBeside).flatMap((header) => this.includesOf(header).local.filter(isBeside));
    return [...new Set([...local, ...next])];
  }

  private positionOf(path: string): Position {
    return (
      this.positions.get(path) ??
      memo(this.positions, path, () => this.positionIn(path.slice(0, path.lastIndexOf(sep) + 1)))
    );
  }

  /** `folder` ends in a separator. */
  private positionIn(folder: string): Position {
    return memo(this.positions, folder, () => {
      const around = [...this.tops].filter((top) => folder.startsWith(top + sep));
      const [top] = around.sort((a, b) => b.length - a.length);
      const way = top === undefined ? undefined : folder.slice(top.length).split(sep).slice(1, -1);
      const trees = [...new Set(this.kernel === undefined ? around : [...around, this.kernel])];
      return { trees, way, architecture: way?.[0] === "arch" ? way[1] : undefined };
    });
  }

  private findIncludes(path: string): Includes {
    const local: string[] = [];
    const shared: string[] = [];
    const folders = this.positionOf(path).trees.map((top) => top + INCLUDE_FOLDER);
    for (const [, opening, name = ""] of this.read(path)?.text.matchAll(INCLUDE) ?? []) {
      const given = this.target?.includeFolders ?? [];
      const direct = [...(opening === '"' ? [dirname(path)] : []), ...given, ...folders]
        .map((folder) => join(folder, name))
        .find((file) => this.known.has(file));
      // A module's own headers come before those of the kernel that it is built against.
      const isFinal = direct && (this.positionOf(path).way || !this.isShared(direct, path));
      const found = isFinal ? [direct] : this.findOnPath(path, name);
      for (const file of found) (this.isShared(file, path) ? shared : local).push(file);
    }
    return { local, shared };
  }

  /** The build's `-I` flags are not known, so any folder may be among them. The closest ones win. */
  private findOnPath(user: string, name: string): string[] {
    const ending = sep + normalize(name).replace(/^(?:\.\.[\\/])+/, "");
    this.byName ??= groupBy([...this.known], (path) => basename(path));
    const matching = (this.byName.get(basename(name)) ?? []).filter(
      (path) =>
        path.endsWith(ending) &&
        path !== user &&
        this.canSee(user, path) &&
        !this.isOfOtherArchitecture(path, user),
    );
    return closestTo(user, matching, (path) => path);
  }
}
