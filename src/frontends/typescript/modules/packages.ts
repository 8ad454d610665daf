/** Reads package.json files by Node's rules. */
import { join } from "node:path";
import type { SourceHost } from "../../../ir/source.js";
import { foldersUpFrom, matchPattern, readIfPossible } from "./files.js";
import { asObject, asStrings, type JsonObject, parseJson } from "./json.js";

export interface Package {
  readonly folder: string;
  readonly manifest: JsonObject;
}

export function packageAt(host: SourceHost, folder: string): Package | undefined {
  const path = join(folder, "package.json");
  const file = host.isFile(path) ? readIfPossible(host, path) : undefined;
  const manifest = file && parseJson(file);
  return manifest && { folder, manifest };
}

export function packageAround(host: SourceHost, folder: string): Package | undefined {
  for (const above of foldersUpFrom(folder)) {
    const found = packageAt(host, above);
    if (found) return found;
  }
  return undefined;
}

/** The package that `folder` imports as `name`, where it really is. */
export function installedPackage(host: SourceHost, name: string, folder: string): Package | undefined {
  for (const above of foldersUpFrom(folder)) {
    const installed = join(above, "node_modules", name);
    if (host.isFile(join(installed, "package.json"))) return packageAt(host, host.realPath(installed));
  }
  return undefined;
}

/** Splits `@scope/name/sub` into the package and the key of its `exports`. */
export function splitSpecifier(specifier: string): { name: string; subpath: string } {
  const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
  return { name, subpath: `.${specifier.slice(name.length)}` };
}

/**
 * What `exports` gives for a subpath (`.` or `./sub`), or `imports` for a `#name`: paths from the package's folder,
 * and other specifiers. Those for `conditions` come first. The rest follow, since a bundler may set any condition.
 */
export function mappedTargets({ manifest }: Package, key: string, conditions: readonly string[]): string[] {
  const exported = asObject(manifest.exports);
  const hasSubpaths = exported && Object.keys(exported).some((each) => each.startsWith("."));
  const table = { ...(hasSubpaths ? exported : { ".": manifest.exports }), ...asObject(manifest.imports) };
  const isSet = (condition: string): boolean => condition === "default" || conditions.includes(condition);
  return matchPattern(table, key, (entry) => [...targetsOf(entry, isSet), ...targetsOf(entry, () => true)]);
}

function targetsOf(entry: unknown, isSet: (condition: string) => boolean): string[] {
  if (typeof entry === "string") return [entry];
  if (Array.isArray(entry)) return entry.flatMap((fallback) => targetsOf(fallback, isSet));
  return Object.entries(asObject(entry) ?? {}).flatMap(([condition, value]) =>
    isSet(condition) ? targetsOf(value, isSet) : [],
  );
}

/** The files that a subpath may stand for, best first. */
export function entryPoints(found: Package, subpath: string, conditions: readonly string[]): string[] {
  const { source, main, module, types, typings } = found.manifest;
  const fields = subpath === "." ? asStrings([source, main, module, types, typings]) : [];
  const entries = [...mappedTargets(found, subpath, conditions), ...fields, subpath, join("src", subpath)];
  return entries.map((entry) => join(found.folder, entry));
}
