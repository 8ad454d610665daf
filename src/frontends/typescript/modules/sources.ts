/** From the path in an import to a source file. A build's output may be missing or stale, so its source counts. */
import { dirname, join, sep } from "node:path";
import type { SourceHost } from "../../../ir/source.js";
import { below } from "./files.js";
import { asObject, asStrings } from "./json.js";
import { entryPoints, type Package, packageAround, packageAt } from "./packages.js";
import type { Tsconfig, Tsconfigs } from "./tsconfig.js";

const EXTENSION = /(\.d)?\.([cm]?)[jt]sx?$/;
const TYPESCRIPT_SOURCE = /(?<!\.d)\.[cm]?tsx?$/;
const DECLARATIONS = /\.d\.[cm]?ts$/;
/** In order of preference, for each module format: code comes before its declarations. */
const EXTENSIONS: Readonly<Record<string, readonly string[]>> = {
  "": [".ts", ".tsx", ".js", ".jsx", ".d.ts"],
  m: [".mts", ".mjs", ".d.mts"],
  c: [".cts", ".cjs", ".d.cts"],
};
const BUILD_CONFIGS = ["tsconfig.build.json", "tsconfig.lib.json"];
const CONFIG_IN_SCRIPT = /[\w./-]*tsconfig[\w.-]*\.json/g;
/** Where bundlers put what they make of `src`. */
const USUAL_OUTPUT = /^[\\/](?:dist|build|out|lib)(?:[\\/](?:src|esm|es|mjs|cjs|commonjs|types))?(?=[\\/])/;

export class Sources {
  constructor(
    private readonly host: SourceHost,
    private readonly tsconfigs: Tsconfigs,
  ) {}

  /** Declarations count only if no target has code. */
  first(targets: readonly string[], isEntry = false): string | undefined {
    let declarations: string | undefined;
    for (const target of targets) {
      const path = this.at(target, isEntry);
      if (path && !DECLARATIONS.test(path)) return path;
      declarations ??= path;
    }
    return declarations;
  }

  /** `isEntry`: a package.json names it. */
  private at(target: string, isEntry: boolean): string | undefined {
    const path = this.withExtension(target) ?? this.inFolder(target, isEntry);
    return path && TYPESCRIPT_SOURCE.test(path) ? path : (this.builtFrom(target, isEntry) ?? path);
  }

  private withExtension(target: string): string | undefined {
    const written = EXTENSION.exec(target);
    const stem = target.slice(0, written?.index);
    const extension = EXTENSIONS[written?.[2] ?? ""]?.find((ending) => this.host.isFile(stem + ending));
    return extension && stem + extension;
  }

  private inFolder(folder: string, isEntry: boolean): string | undefined {
    const found = isEntry ? undefined : packageAt(this.host, folder);
    return found ? this.first(entryPoints(found, ".", []), true) : this.withExtension(join(folder, "index"));
  }

  private builtFrom(target: string, isEntry: boolean): string | undefined {
    const owner = packageAround(this.host, dirname(target));
    const candidates = this.buildsAround(target, owner).flatMap((project) => {
      const rest = below(project.outDir, target) ?? below(project.declarationDir, target);
      return rest === undefined ? [] : rootsOf(project).map((root) => join(root, rest));
    });
    const inPackage = below(owner?.folder, target) ?? "";
    if (owner && USUAL_OUTPUT.test(inPackage) && (isEntry || inPackage.startsWith(`${sep}dist`))) {
      candidates.push(join(owner.folder, inPackage.replace(USUAL_OUTPUT, "src")));
    }
    // A bundler picks the extension of its output by format.
    return candidates
      .flatMap((path) => [path, path.replace(EXTENSION, ""), join(path, "index")])
      .map((path) => this.withExtension(path))
      .find((path) => path !== undefined);
  }

  /** The projects that may have written `target`. */
  private buildsAround(target: string, owner: Package | undefined): Tsconfig[] {
    const scripts = asStrings(Object.values(asObject(owner?.manifest.scripts) ?? {}));
    const names = [...scripts.flatMap((script) => script.match(CONFIG_IN_SCRIPT) ?? []), ...BUILD_CONFIGS];
    const nearest = this.tsconfigs.nearest(dirname(target));
    const folder = owner?.folder ?? nearest?.folder;
    const others = folder === undefined ? [] : names.map((name) => this.tsconfigs.at(join(folder, name)));
    return [nearest, ...others].flatMap((config) => this.tsconfigs.withReferences(config));
  }
}

/** Without a `rootDir`, older compilers take the folder that holds all the sources. */
function rootsOf({ rootDir, include = [], folder }: Tsconfig): string[] {
  if (rootDir) return [rootDir];
  return [...include.map((glob) => glob.replace(/[^\\/]*[*?].*/, "")), join(folder, "src"), folder];
}
