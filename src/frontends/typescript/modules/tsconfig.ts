/** Reads tsconfig files as the compiler does, without loading it. */
import { dirname, join, resolve, sep } from "node:path";
import { InputError, type SourceHost } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { foldersUpFrom, isPath, matchPattern, readIfPossible } from "./files.js";
import { asObject, asStrings, type JsonObject, parseJson } from "./json.js";
import { installedPackage, mappedTargets, splitSpecifier } from "./packages.js";

/** What module resolution needs of a tsconfig, after `extends`. Paths are absolute. */
export interface Tsconfig extends Readonly<Options> {
  readonly path: string;
  readonly folder: string;
  readonly references: readonly string[];
  /** The first thing that is wrong with it. The rest of it still counts. */
  readonly error?: InputError;
}

type Options = Partial<
  Record<(typeof FOLDER_OPTIONS)[number], string> &
    Record<"rootDirs" | "customConditions" | (typeof FILE_LISTS)[number], readonly string[]> & {
      /** `folder` is that of the file that set them. */
      paths: { readonly table: JsonObject; readonly folder: string };
    }
>;

const FOLDER_OPTIONS = ["baseUrl", "rootDir", "outDir", "declarationDir"] as const;
const FILE_LISTS = ["files", "include", "exclude"] as const;
const CONFIG_NAMES = ["tsconfig.json", "jsconfig.json"];
const CONFIG_DIR = "${configDir}";
const CONFIG_CONDITIONS = ["require", "types", "node"];

/** Where `paths` says that `specifier` is. */
export function aliasTargets({ folder, paths, baseUrl }: Tsconfig, specifier: string): string[] {
  if (!paths) return [];
  return matchPattern(paths.table, specifier, asStrings).map((target) =>
    resolve(baseUrl ?? paths.folder, target.replace(CONFIG_DIR, folder)),
  );
}

/** Whether `files`, `include` and `exclude` make a file part of the project. */
export function lists({ folder, files, include, exclude = [] }: Tsconfig, path: string): boolean {
  const matches = (glob: string): boolean => patternOf(glob).test(path.replaceAll(sep, "/"));
  return (
    files?.includes(path) || ((include ?? (files ? [] : [folder])).some(matches) && !exclude.some(matches))
  );
}

const WILDCARDS: Readonly<Record<string, string>> = { "/**": "(?:/.+)?", "*": "[^/]*", "?": "[^/]" };

/** Matches what the glob does, and all that is in a folder that it matches. */
function patternOf(glob: string): RegExp {
  const source = glob
    .replaceAll(sep, "/")
    .replace(/(?:\/\*\*)+|[*?.+^${}()|[\]\\]/g, (piece) => WILDCARDS[piece.slice(0, 3)] ?? `\\${piece}`);
  return new RegExp(`^${source.replace(/\/$/, "")}(?:/|$)`);
}

/** Reads tsconfig files through the host, so that none is ever stale. */
export class Tsconfigs {
  private readonly byPath = new Map<string, Tsconfig>();
  private readonly byFolder = new Map<string, Tsconfig | undefined>();

  constructor(private readonly host: SourceHost) {}

  /** For a tsconfig that the user named, where whatever is wrong with it is an error. */
  demand(path: string): Tsconfig {
    const config = this.at(path) ?? this.read(path);
    if (config.error) throw config.error;
    return config;
  }

  at(path: string): Tsconfig | undefined {
    const file = this.locate(path);
    return file === undefined ? undefined : memo(this.byPath, file, () => this.read(file));
  }

  nearest(folder: string): Tsconfig | undefined {
    return memo(this.byFolder, folder, () => {
      const path = CONFIG_NAMES.map((name) => join(folder, name)).find((path) => this.host.isFile(path));
      if (path) return this.at(path);
      return dirname(folder) === folder ? undefined : this.nearest(dirname(folder));
    });
  }

  /** `config` and every project that it refers to, directly or not. */
  withReferences(config: Tsconfig | undefined): Tsconfig[] {
    const found = new Set(config && [config]);
    for (const { references } of found) {
      for (const reference of references) {
        const project = this.at(reference);
        if (project) found.add(project);
      }
    }
    return [...found];
  }

  private locate(path: string): string | undefined {
    return [path, `${path}.json`, join(path, "tsconfig.json")].find((path) => this.host.isFile(path));
  }

  private locateBase(specifier: string, folder: string): string | undefined {
    if (isPath(specifier)) return this.locate(resolve(folder, specifier));
    const { name, subpath } = splitSpecifier(specifier);
    const found = installedPackage(this.host, name, folder);
    const entries = found
      ? [
          ...mappedTargets(found, subpath, CONFIG_CONDITIONS),
          ...(subpath === "." ? asStrings(found.manifest.tsconfig) : []),
        ].map((entry) => join(found.folder, entry))
      : [];
    const plain = [...foldersUpFrom(folder)].map((above) => join(above, "node_modules", specifier));
    for (const candidate of [...entries, ...plain]) {
      const path = this.locate(candidate);
      if (path?.endsWith(".json")) return this.host.realPath(path);
    }
    return undefined;
  }

  private read(path: string): Tsconfig {
    const folder = dirname(path);
    let error: InputError | undefined;
    const complain = (cause: string): void => void (error ??= new InputError(path, cause));
    const jsonOf = (file: string): JsonObject => {
      const source = readIfPossible(this.host, file);
      const json = source && parseJson(source);
      const subject = file === path ? "the tsconfig" : `${file}, which it extends,`;
      if (!json) complain(`${subject} ${source ? "is not a valid JSON object" : "cannot be read"}`);
      return json ?? {};
    };
    const optionsOf = (file: string, extenders: readonly string[]): Options => {
      const json = jsonOf(file);
      let options: Options = {};
      for (const specifier of asStrings(json.extends)) {
        const base = this.locateBase(specifier, dirname(file));
        if (!base) complain(`the tsconfig extends "${specifier}", which cannot be found`);
        else if (extenders.includes(base)) complain(`the tsconfig extends itself through "${specifier}"`);
        else options = { ...options, ...optionsOf(base, [...extenders, base]) };
      }
      return { ...options, ...ownOptions(json, dirname(file), folder) };
    };
    const references = [jsonOf(path).references].flat().flatMap((entry) => asStrings(asObject(entry)?.path));
    const options = optionsOf(path, [path]);
    return { ...options, path, folder, references: references.map((to) => resolve(folder, to)), error };
  }
}

function ownOptions(json: JsonObject, folder: string, configDir: string): Options {
  const absolute = (value: string): string => resolve(folder, value.replace(CONFIG_DIR, configDir));
  const compiler = asObject(json.compilerOptions) ?? {};
  const options: Options = {};
  for (const name of FOLDER_OPTIONS) {
    const value = compiler[name];
    if (typeof value === "string") options[name] = absolute(value);
  }
  for (const name of FILE_LISTS) if (json[name]) options[name] = asStrings(json[name]).map(absolute);
  if (compiler.rootDirs) options.rootDirs = asStrings(compiler.rootDirs).map(absolute);
  if (compiler.customConditions) options.customConditions = asStrings(compiler.customConditions);
  const table = asObject(compiler.paths);
  if (table) options.paths = { table, folder };
  return options;
}
