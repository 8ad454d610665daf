/** Reads a caller's ts-morph project. Only paths and text cross over, so any version will do. */
import { join, resolve } from "node:path";
import type { Project } from "ts-morph";
import { InputError, type SourceHost } from "../../ir/source.js";
import { type Targets, targetsFrom } from "./discovery.js";
import { isWithin, languageOf } from "./paths.js";
import { createHost, sourceFrom } from "./host.js";
import type { Settings } from "../settings/settings.js";

/** Stands in for the tsconfig of a project whose options were given in code. */
const VIRTUAL_TSCONFIG = "tsconfig.ts-morph-project.json";

export interface ProjectInput {
  readonly targets: Targets;
  readonly host: SourceHost;
  readonly settings: Settings;
}

/** `paths`, if there are any, choose among the project's files. */
export function projectInput(
  project: Project,
  paths: readonly string[],
  cwd: string,
  settings: Settings,
): ProjectInput {
  const sources = project.getSourceFiles();
  const texts = new Map(sources.map((file) => [resolve(file.getFilePath()), file.getFullText()]));
  const own = sources
    .filter((file) => !file.isInNodeModules())
    .map((file) => resolve(file.getFilePath()))
    .filter((file) => languageOf(file));
  const chosen = own.filter((file) => paths.length === 0 || paths.some((path) => isWithin(path, file)));
  const errors = (paths.length > 0 ? paths : [cwd])
    .filter((path) => (paths.length > 0 ? !chosen.some((file) => isWithin(path, file)) : own.length === 0))
    .map((path) => new InputError(path, "matches no file of the project"));
  const tsconfig = settings.tsconfig ?? tsconfigOf(project, cwd, texts);
  return {
    targets: { ...targetsFrom(chosen, settings.ignore), named: new Set(), errors },
    host: createHost(texts, fileSystemHost(project)),
    settings: { ...settings, tsconfig },
  };
}

function tsconfigOf(project: Project, cwd: string, texts: Map<string, string>): string | undefined {
  const { configFilePath, baseUrl, paths } = project.getCompilerOptions();
  if (typeof configFilePath === "string") return resolve(cwd, configFilePath);
  if (baseUrl === undefined && paths === undefined) return undefined;
  const path = join(cwd, VIRTUAL_TSCONFIG);
  texts.set(path, JSON.stringify({ compilerOptions: { baseUrl, paths } }));
  return path;
}

/** The project's file system may be the disk or live in memory. */
function fileSystemHost(project: Project): SourceHost {
  const files = project.getFileSystem();
  const isFile = (path: string): boolean => files.fileExistsSync(path);
  return {
    read: (path) =>
      isFile(path) ? sourceFrom(path, files.readFileSync(path).replace(/^\ufeff/, "")) : undefined,
    isFile,
    realPath: (path) => (isFile(path) ? resolve(files.realpathSync(path)) : path),
  };
}
