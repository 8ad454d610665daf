/** What the analyzer asks of each language, and what it gets back. */
import type { EngineOptions, FunctionReport, MappingVerdict } from "../engine/report.js";
import type { BuildTarget } from "../frontends/c/program/layout.js";
import type { InputError, Site, SourceFile, SourceHost } from "../ir/source.js";
import type { EnabledRule } from "./settings/rule-settings.js";

export interface CacheRequest {
  readonly folder: string;
  /** The cache holds findings, and no analyses to run rules on. */
  readonly rules: readonly EnabledRule[];
}

export interface LanguageRequest {
  /** The files to report on. Absolute. */
  readonly files: readonly string[];
  /** Those of `files` that the user named one by one: parsed even if they cannot reach the API. */
  readonly named: ReadonlySet<string>;
  readonly host: SourceHost;
  readonly engine: EngineOptions;
  /** Functions whose bodies are out of reach, each with the API call that it behaves like. */
  readonly behavesLike: Readonly<Record<string, string>>;
  /** Without one, each TypeScript file uses the nearest. */
  readonly tsconfig?: string;
  /** The folder whose C definitions are known, if the user has set it. Absolute, as are the next three. */
  readonly root?: string;
  /** A kernel tree whose definitions are added to those under the root. */
  readonly kernel?: string;
  /** The folder of the nearest `kmap-lint.json`, from the working folder upwards. */
  readonly configFolder?: string;
  readonly cwd?: string;
  /** Set if the request is for one build of the kernel, and not for all. */
  readonly target?: BuildTarget;
  /** Only C uses it. */
  readonly cache?: CacheRequest;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface UnparsedFunction {
  readonly name: string;
  readonly site: Site;
  readonly reason: string;
  /** Its map calls, as far as they can be made out. */
  readonly verdicts?: readonly MappingVerdict[];
}

export interface FileAnalysis {
  readonly source: SourceFile;
  readonly reports: readonly FunctionReport[];
  /** Functions that may map but could not be lowered. */
  readonly unparsed: readonly UnparsedFunction[];
  /** The other files that its findings may depend on. */
  dependencies(): ReadonlySet<string>;
}

/** An analysis for each requested file that can reach the API. It may be made only when it is asked for. */
export type LanguageResult = Iterable<FileAnalysis | InputError>;
