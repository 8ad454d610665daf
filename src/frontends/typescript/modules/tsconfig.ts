import { dirname, isAbsolute, join, resolve } from "node:path";
import { InputError, type SourceHost } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { foldersUpFrom, matchPattern, readIfPossible } from "./files.js";
import { asObject, asStrings, type JsonObject, parseJson } from "./json.js";

/** What module resolution needs of a tsconfig, after `extends`. Paths are absolute. */
export interface Tsconfig {
  readonly folder: string;
  readonly baseUrl?: string;
  readonly rootDir?: string;
  readonly outDir?: string;
  readonly declarationDir?: string;
  /** `folder` is that of the file that set them. */
  readonly paths?: { readonly table: JsonObject; readonly folder: string };
  readonly references: readonly string[];
}

type Options = Omit<Tsconfig, "folder" | "references">;

const FOLDER_OPTIONS = ["baseUrl", "rootDir", "outDir", "declarationDir"] as const;
const CONFIG_NAMES = ["tsconfig.json", "jsconfig.json"];
const CONFIG_DIR = "${configDir}";

/** Where `specifier` may be, by `paths` and `baseUrl`. */
export function aliasTargets({ folder, paths, baseUrl }: Tsconfig, specifier: string): string[] {
  const targets = paths
    ? matchPattern(paths.table, specifier, asStrings).map((target) =>
        resolve(baseUrl ?? paths.folder, target.replace(CONFIG_DIR, folder)),
      )
    : [];
  return baseUrl ? [...targets, resolve(baseUrl, specifier)] : targets;
}

/** Reads tsconfig files through the host, so that none is ever stale. */
export class Tsconfigs {
  private readonly byPath = new Map<string, Tsconfig | undefined>();
  private readonly byFolder = new Map<string, Tsconfig | undefined>();

  constructor(private readonly host: SourceHost) {}

  /** For a tsconfig that the user named, where whatever is wrong with it is an error. */
  demand(path: string): Tsconfig {
    const file = this.locate(path) ?? path;
    return this.read(file, (cause) => {
      throw new InputError(file, cause);
    });
  }

  nearest(folder: string): Tsconfig | undefined {
    return memo(this.byFolder, folder, () => {
      const path = CONFIG_NAMES.map((name) => join(folder, name)).find((path) => this.host.isFile(path));
      if (path) return this.load(path);
      return dirname(folder) === folder ? undefined : this.nearest(dirname(folder));
    });
  }

  /** `config` and every project that it refers to, directly or not. */
  withReferences(config: Tsconfig): Tsconfig[] {
    const found = new Set([config]);
    for (const { references } of found) {
      for (const reference of references) {
        const project = this.load(reference);
        if (project) found.add(project);
      }
    }
    return [...found];
  }

  /** Takes what it can from a damaged file, since most imports resolve without one. */
  private load(path: string): Tsconfig | undefined {
    const file = this.locate(path);
    return file ? memo(this.byPath, file, () => this.read(file, () => undefined)) : undefined;
  }

  private locate(path: string): string | undefined {
    return [path, `${path}.json`, join(path, "tsconfig.json")].find((path) => this.host.isFile(path));
  }

  private locateBase(specifier: string, folder: string): string | undefined {
    if (specifier.startsWith(".") || isAbsolute(specifier)) return this.locate(resolve(folder, specifier));
    for (const above of foldersUpFrom(folder)) {
      const path = this.locate(join(above, "node_modules", specifier));
      if (path) return this.host.realPath(path);
    }
    return undefined;
  }

  private read(path: string, complain: (cause: string) => void): Tsconfig {
    const folder = dirname(path);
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
      return { ...options, ...ownOptions(asObject(json.compilerOptions) ?? {}, dirname(file), folder) };
    };
    const references = [jsonOf(path).references].flat().flatMap((entry) => asStrings(asObject(entry)?.path));
    return { ...optionsOf(path, [path]), folder, references: references.map((to) => resolve(folder, to)) };
  }
}

function ownOptions(json: JsonObject, folder: string, configDir: string): Options {
  const options: { -readonly [Name in keyof Options]: Options[Name] } = {};
  for (const name of FOLDER_OPTIONS) {
    const value = json[name];
    if (typeof value === "string") options[name] = resolve(folder, value.replace(CONFIG_DIR, configDir));
  }
  const table = asObject(json.paths);
  if (table) options.paths = { table, folder };
  return options;
}
