/**
 * Finds the source that an import stands for, by the rules of TypeScript and Node.
 *
 * The compiler's own resolver would have to be loaded for every file, and tells nothing of stale builds.
 * A test holds this one against it.
 */
import { isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import type { InputError, SourceHost } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { below, isInstalled, isPath } from "./files.js";
import { entryPoints, installedPackage, mappedTargets, packageAround, splitSpecifier } from "./packages.js";
import { Sources } from "./sources.js";
import { aliasTargets, lists, type Tsconfig, Tsconfigs } from "./tsconfig.js";

const PACKAGE_NAME = "eslint-plugin-kmap";
/** Both the specifier of the runtime and what it resolves to. */
export const RUNTIME = `${PACKAGE_NAME}/runtime`;

const OWN_RUNTIME = /[\\/]src[\\/]runtime[\\/]index\.[jt]s$/;
/** No package can have such a name, so it is an alias of some bundler's. */
const NO_PACKAGE = /^(?:@\/|~)/;
/** What bundlers import besides code. */
const ASSET = /\?|\.(?:json5?|ya?ml|s?css|less|svg|png|jpe?g|gif|webp|wasm|node|txt|html|vue|svelte)$/;

export interface Import {
  readonly specifier: string;
  readonly isRequire: boolean;
}

/** A module of the project's own that cannot be found. */
export interface Missing {
  /** What is wrong with the tsconfig that might have said where it is. */
  readonly tsconfigError?: InputError;
}

/** A path or `RUNTIME`. Undefined for what is rightly out of sight, such as an installed package. */
export type Resolution = string | Missing | undefined;

const MISSING: Missing = {};

export class Resolver {
  private readonly tsconfigs: Tsconfigs;
  private readonly sources: Sources;
  private readonly projects = new Map<string, readonly Tsconfig[]>();
  private chosenTsconfig: Tsconfig | undefined;

  constructor(
    private readonly host: SourceHost,
    private readonly resolved: Map<string, Resolution>,
  ) {
    this.tsconfigs = new Tsconfigs(host);
    this.sources = new Sources(host, this.tsconfigs);
  }

  /** Uses this tsconfig before the nearest one. Throws an `InputError` if it is bad. */
  useTsconfig(path: string): void {
    this.chosenTsconfig = this.tsconfigs.demand(path);
  }

  resolve(request: Import, importer: string): Resolution {
    const found = this.resolveFrom(request, importer);
    if (typeof found !== "object") return found;
    // Node starts from where a linked file really is, and the compiler from the link.
    const real = this.host.realPath(importer);
    return real === importer ? found : this.resolveFrom(request, real);
  }

  private resolveFrom(request: Import, importer: string): Resolution {
    const { specifier, isRequire } = request;
    if (specifier === RUNTIME) return RUNTIME;
    if (isBuiltin(specifier)) return undefined;
    const folder = dirname(importer);
    const remember = (key: string, find: () => Resolution): Resolution =>
      memo(this.resolved, key, () => this.inSight(find(), importer));
    if (isPath(specifier)) {
      const target = resolve(folder, specifier);
      const found = remember(target, () => this.sources.first([target]) ?? MISSING);
      return found === MISSING ? this.inRootDirs(target, this.projectsOf(importer)) : found;
    }
    const projects = this.projectsOf(importer);
    const key = [folder, specifier, isRequire, ...projects.map(({ path }) => path)].join("\0");
    return remember(key, () => this.resolveName(request, folder, projects));
  }

  private inSight(found: Resolution, importer: string): Resolution {
    if (typeof found !== "string") return found;
    const isRuntime =
      OWN_RUNTIME.test(found) && packageAround(this.host, dirname(found))?.manifest.name === PACKAGE_NAME;
    if (isRuntime) return RUNTIME;
    return isInstalled(found) && !isInstalled(importer) ? undefined : found;
  }

  /** The projects that list a file. After them come those that would only import it. */
  private projectsOf(path: string): readonly Tsconfig[] {
    return memo(this.projects, path, () => {
      const nearest = this.tsconfigs.nearest(dirname(path));
      const known = [this.chosenTsconfig, nearest].flatMap((config) => this.tsconfigs.withReferences(config));
      // The file of a referenced project is that project's, even if the one that refers to it lists it too.
      const owners = known.filter((project) => lists(project, path));
      const isInner = ({ references }: Tsconfig): boolean =>
        !references.some((reference) => owners.includes(this.tsconfigs.at(reference) as Tsconfig));
      const all = [...owners.filter(isInner), ...owners, this.chosenTsconfig, nearest];
      return [...new Set(all.filter((project) => project !== undefined))];
    });
  }

  private inRootDirs(target: string, projects: readonly Tsconfig[]): Resolution {
    if (ASSET.test(target) || this.host.isFile(target)) return undefined;
    const twins = projects.flatMap(({ rootDirs = [] }) =>
      rootDirs.flatMap((root) => {
        const rest = below(root, target);
        return rest === undefined ? [] : rootDirs.map((other) => join(other, rest));
      }),
    );
    return this.sources.first(twins) ?? MISSING;
  }

  private resolveName(request: Import, folder: string, projects: readonly Tsconfig[]): Resolution {
    const { specifier } = request;
    const aliased = projects.flatMap((project) => [
      ...aliasTargets(project, specifier),
      ...(project.baseUrl ? [resolve(project.baseUrl, specifier)] : []),
    ]);
    const found = this.sources.first(aliased) ?? this.inPackage(request, folder, projects);
    if (found !== null && found !== MISSING) return found;
    if (ASSET.test(specifier) || specifier.includes(":")) return undefined;
    const tsconfigError = projects.find(({ error }) => error)?.error;
    if (tsconfigError) return { tsconfigError };
    // The alias `*` takes in every package.
    const isAlias = projects.some(
      (project) => aliasTargets(project, specifier).length > 0 && !project.paths?.table["*"],
    );
    return found === MISSING || isAlias || NO_PACKAGE.test(specifier) ? MISSING : undefined;
  }

  /** Null if no package answers to the name. */
  private inPackage(request: Import, folder: string, projects: readonly Tsconfig[]): Resolution | null {
    const { specifier, isRequire } = request;
    const conditions = [
      isRequire ? "require" : "import",
      "node",
      "types",
      ...(projects[0]?.customConditions ?? []),
    ];
    const own = packageAround(this.host, folder);
    if (specifier.startsWith("#")) {
      const targets = own ? mappedTargets(own, specifier, conditions) : [];
      const [first] = targets;
      if (!own || first === undefined) return MISSING;
      if (isPath(first))
        return (
          this.sources.first(
            targets.map((target) => join(own.folder, target)),
            true,
          ) ?? MISSING
        );
      if (first.startsWith("#")) return MISSING;
      return this.resolveFrom({ specifier: first, isRequire }, join(own.folder, "package.json"));
    }
    const { name, subpath } = splitSpecifier(specifier);
    const referenced = projects.flatMap((project) => this.tsconfigs.withReferences(project));
    const found =
      (own?.manifest.name === name && own.manifest.exports
        ? own
        : installedPackage(this.host, name, folder)) ??
      [own, ...referenced.map((project) => packageAround(this.host, project.folder))].find(
        (candidate) => candidate?.manifest.name === name,
      );
    if (!found) return null;
    if (`${String(found.manifest.name)}${subpath.slice(1)}` === RUNTIME) return RUNTIME;
    if (isInstalled(found.folder)) return undefined;
    return this.sources.first(entryPoints(found, subpath, conditions), true) ?? MISSING;
  }
}
