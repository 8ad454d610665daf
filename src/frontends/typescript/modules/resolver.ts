/** Finds the source that an import stands for, without the compiler. */
import { isBuiltin } from "node:module";
import { dirname, isAbsolute, join, resolve, sep } from "node:path";
import type { SourceHost } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { entryPoints, installedFolder, packageAround, packageAt, splitSpecifier } from "./packages.js";
import type { ImportMemory } from "./sweep.js";
import { aliasTargets, type Tsconfig, Tsconfigs } from "./tsconfig.js";

const PACKAGE_NAME = "eslint-plugin-kmap";
/** Both the specifier of the runtime and what it resolves to. */
export const RUNTIME = `${PACKAGE_NAME}/runtime`;

const OWN_RUNTIME = /[\\/]src[\\/]runtime[\\/]index\.[jt]s$/;
const EXTENSION = /(\.d)?\.([cm]?)[jt]sx?$/;
const TYPESCRIPT_SOURCE = /(?<!\.d)\.[cm]?tsx?$/;
const DECLARATIONS = /\.d\.[cm]?ts$/;
/** In order of preference, for each module format: code comes before its declarations. */
const EXTENSIONS: Readonly<Record<string, readonly string[]>> = {
  "": [".ts", ".tsx", ".js", ".jsx", ".d.ts"],
  m: [".mts", ".mjs", ".d.mts"],
  c: [".cts", ".cjs", ".d.cts"],
};

export class Resolver {
  private readonly tsconfigs: Tsconfigs;

  private chosenTsconfig: Tsconfig | undefined;

  constructor(
    private readonly host: SourceHost,
    private readonly resolved: ImportMemory["resolved"],
  ) {
    this.tsconfigs = new Tsconfigs(host);
  }

  /** Uses this tsconfig before the nearest one. Throws an `InputError` if it is bad. */
  useTsconfig(path: string): void {
    this.chosenTsconfig = this.tsconfigs.demand(path);
  }

  /** A path or `RUNTIME`. Undefined for what is out of sight, such as an installed package. */
  resolve(specifier: string, importer: string): string | undefined {
    if (specifier === RUNTIME) return RUNTIME;
    if (isBuiltin(specifier)) return undefined;
    const folder = dirname(importer);
    return memo(this.resolved, `${folder}\0${specifier}`, () => {
      const isPath = specifier.startsWith(".") || isAbsolute(specifier);
      const path = isPath ? this.sourceAt(resolve(folder, specifier)) : this.resolveName(specifier, folder);
      if (!path) return undefined;
      if (this.isOwnRuntime(path)) return RUNTIME;
      return isInstalled(path) && !isInstalled(importer) ? undefined : path;
    });
  }

  private isOwnRuntime(path: string): boolean {
    return OWN_RUNTIME.test(path) && packageAround(this.host, dirname(path))?.manifest.name === PACKAGE_NAME;
  }

  private resolveName(specifier: string, folder: string): string | undefined {
    const projects = [this.chosenTsconfig, this.tsconfigs.nearest(folder)].flatMap((config) =>
      config ? this.tsconfigs.withReferences(config) : [],
    );
    return (
      this.firstSource(projects.flatMap((project) => aliasTargets(project, specifier))) ??
      this.firstSource(this.packageTargets(specifier, folder, projects))
    );
  }

  private packageTargets(specifier: string, folder: string, projects: readonly Tsconfig[]): string[] {
    if (specifier.startsWith("#")) {
      const own = packageAround(this.host, folder);
      return own ? entryPoints(own, specifier) : [];
    }
    const { name, subpath } = splitSpecifier(specifier);
    const installed = installedFolder(this.host, name, folder);
    if (installed && isInstalled(installed)) return [];
    const found = installed
      ? packageAt(this.host, installed)
      : [folder, ...projects.map((project) => project.folder)]
          .map((candidate) => packageAround(this.host, candidate))
          .find((candidate) => candidate?.manifest.name === name);
    return found ? entryPoints(found, subpath) : [];
  }

  private firstSource(targets: readonly string[]): string | undefined {
    let declarations: string | undefined;
    for (const target of targets) {
      const path = this.sourceAt(target);
      if (path && !DECLARATIONS.test(path)) return path;
      declarations ??= path;
    }
    return declarations;
  }

  /** Prefers a project's source to its build output, which may be missing or out of date. */
  private sourceAt(target: string): string | undefined {
    const path = this.fileAt(target);
    if (path && TYPESCRIPT_SOURCE.test(path)) return path;
    const project = this.tsconfigs.nearest(dirname(target));
    const output = [project?.outDir, project?.declarationDir].find((to) => to && target.startsWith(to + sep));
    if (!project || !output) return path;
    const roots = project.rootDir ? [project.rootDir] : [join(project.folder, "src"), project.folder];
    return roots.map((root) => this.fileAt(join(root, target.slice(output.length)))).find(Boolean) ?? path;
  }

  private fileAt(target: string): string | undefined {
    const written = EXTENSION.exec(target);
    const stems = written ? [target.slice(0, written.index)] : [target, join(target, "index")];
    for (const stem of stems) {
      const extension = EXTENSIONS[written?.[2] ?? ""]?.find((ending) => this.host.isFile(stem + ending));
      if (extension) return stem + extension;
    }
    return undefined;
  }
}

function isInstalled(path: string): boolean {
  return path.includes(`${sep}node_modules${sep}`);
}
