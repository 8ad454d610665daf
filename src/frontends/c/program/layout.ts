/** Where a file stands in its tree and what it includes, worked out without a build. */
import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import type { SourceFile, SourceHost } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";

const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*([<"])([^>"\n]+)/gm;
/** How many folders up a build's `-I` flags are taken to reach. */
const MOST_LEVELS_UP = 3;

export interface Includes {
  /** Files beside the includer, or in a folder near it. */
  readonly local: readonly string[];
  /** Headers in the `include` folder of the tree. */
  readonly shared: readonly string[];
}

export class Layout {
  private readonly roots = new Map<string, string | undefined>();
  private readonly includes = new Map<string, Includes>();
  private readonly reaches = new Map<string, ReadonlySet<string>>();
  private readonly existing = new Map<string, boolean>();

  constructor(
    private readonly host: SourceHost,
    private readonly read: (path: string) => SourceFile | undefined,
  ) {}

  /** The `include` folder of the nearest enclosing kernel tree. */
  sharedFolderOf(path: string): string | undefined {
    const folder = dirname(path);
    return memo(this.roots, folder, () => {
      if (existsSync(join(folder, "include", "linux"))) return join(folder, "include");
      return folder === path ? undefined : this.sharedFolderOf(folder);
    });
  }

  /** Whether `header` is one of those that every file in the tree of `user` may include. */
  isShared(header: string, user: string): boolean {
    const folder = this.sharedFolderOf(user);
    return folder !== undefined && header.startsWith(folder + sep);
  }

  /** The `x86` of `arch/x86/mm/init.c`. */
  architectureOf(path: string): string | undefined {
    const [top, name] = this.foldersInTree(path);
    return top === "arch" ? name : undefined;
  }

  /** Whether two files are both in `mm`, say, or both below `fs/btrfs`. Outside a tree, all files are. */
  isSameSubsystem(first: string, second: string): boolean {
    return this.foldersInTree(first).join() === this.foldersInTree(second).join();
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

  isFile(path: string): boolean {
    return memo(this.existing, path, () => this.host.isFile(path));
  }

  /** The first two folders on the way from the root of the tree. */
  private foldersInTree(path: string): string[] {
    const folder = this.sharedFolderOf(path);
    return folder
      ? path
          .slice(folder.length - "include".length)
          .split(sep, 3)
          .slice(0, -1)
      : [];
  }

  private findIncludes(path: string): Includes {
    const local: string[] = [];
    const shared: string[] = [];
    const folder = this.sharedFolderOf(path);
    for (const [, opening, name = ""] of this.read(path)?.text.matchAll(INCLUDE) ?? []) {
      const inTree = folder === undefined ? undefined : join(folder, name);
      const candidates = opening === '"' ? [join(dirname(path), name), inTree] : [inTree];
      const found = candidates.find((file) => file && this.isFile(file)) ?? this.findNearby(path, name);
      if (found) (this.isShared(found, path) ? shared : local).push(found);
    }
    return { local, shared };
  }

  private findNearby(path: string, name: string): string | undefined {
    const architecture = this.architectureOf(path);
    if (name.startsWith("asm/") && !architecture) return undefined;
    let folder = path;
    for (let level = 0; level <= MOST_LEVELS_UP; level++) {
      folder = dirname(folder);
      const found = [join(folder, name), join(folder, "include", name)].find((file) => this.isFile(file));
      if (found) return found;
    }
    return undefined;
  }
}
