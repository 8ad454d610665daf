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

/** Where the package that `folder` imports as `name` really is. */
export function installedFolder(host: SourceHost, name: string, folder: string): string | undefined {
  for (const above of foldersUpFrom(folder)) {
    const installed = join(above, "node_modules", name);
    if (host.isFile(join(installed, "package.json"))) return host.realPath(installed);
  }
  return undefined;
}

/** Splits `@scope/name/sub` into the package and the key of its `exports`. */
export function splitSpecifier(specifier: string): { name: string; subpath: string } {
  const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
  return { name, subpath: `.${specifier.slice(name.length)}` };
}

/** The files that a subpath (`.`, `./sub` or `#internal`) may stand for, under any condition. */
export function entryPoints({ folder, manifest }: Package, subpath: string): string[] {
  const exported = asObject(manifest.exports);
  const hasSubpaths = exported && Object.keys(exported).some((key) => key.startsWith("."));
  const table = { ...(hasSubpaths ? exported : { ".": manifest.exports }), ...asObject(manifest.imports) };
  const legacy = subpath === "." ? [manifest.source, manifest.module, manifest.main, manifest.types] : [];
  const entries = [...matchPattern(table, subpath, targetsOf), ...asStrings(legacy)];
  return [...entries, subpath, join("src", subpath)].map((entry) => join(folder, entry));
}

function targetsOf(entry: unknown): string[] {
  if (typeof entry === "string") return [entry];
  return typeof entry === "object" && entry ? Object.values(entry).flatMap(targetsOf) : [];
}
