/** Checks a set of files in both languages: what the command and `analyze()` share. */
import type { Rewriter } from "../ir/rewriter.js";
import { InputError, type Language, type SourceFile, type SourceHost } from "../ir/source.js";
import { groupBy } from "../util/maps.js";
import { engineOptionsFor } from "./findings/diagnose.js";
import type { Targets } from "./files/discovery.js";
import { folderWith, languageOf } from "./files/paths.js";
import { CONFIGURATION_FILE } from "./settings/settings.js";
import type { LanguageRequest, LanguageResult } from "./language.js";
import { type TallyOptions, type CheckOutcome, Tally } from "./findings/tally.js";
import { missingTsconfig } from "./files/tsconfig-files.js";

export interface CheckRequest extends TallyOptions {
  readonly targets: Targets;
  readonly host: SourceHost;
  readonly cwd?: string;
  /** Narrows the report, not the analysis. `dependencies` are the files that findings in `path` rest on. */
  readonly reportsOn?: (path: string, dependencies: ReadonlySet<string>) => boolean;
  readonly onProgress?: LanguageRequest["onProgress"];
}

interface FrontEnd {
  analyse(request: LanguageRequest): LanguageResult | Promise<LanguageResult>;
  rewriter(file: SourceFile): Rewriter;
}

/** A run loads only the languages that it meets. */
const FRONT_ENDS: Record<Language, () => Promise<FrontEnd>> = {
  typescript: async () => ({
    analyse: (await import("./typescript.js")).analyseTypeScript,
    rewriter: (await import("../frontends/typescript/rewriter/index.js")).typescriptRewriter,
  }),
  c: async () => ({
    analyse: (await import("./c/index.js")).analyseC,
    rewriter: (await import("../frontends/c/rewriter/index.js")).cRewriter,
  }),
};

const NO_DEPENDENCIES: ReadonlySet<string> = new Set();

export async function check(request: CheckRequest): Promise<CheckOutcome> {
  const { targets, settings, host } = request;
  const { tsconfig } = settings;
  const tally = new Tally(request);
  for (const error of targets.errors) tally.addError(error);
  if (tsconfig !== undefined && !host.isFile(tsconfig)) tally.addError(missingTsconfig(tsconfig));
  for (const [language, files] of groupBy(targets.files, languageOf)) {
    if (language) await checkFiles(await FRONT_ENDS[language](), files, request, tally);
  }
  return tally.outcome();
}

async function checkFiles(
  frontEnd: FrontEnd,
  files: readonly string[],
  request: CheckRequest,
  tally: Tally,
): Promise<void> {
  const { targets, settings, host, cwd, reportsOn, onProgress } = request;
  const { behavesLike, tsconfig, root, kernel } = settings;
  const places = { tsconfig, root, kernel, cwd, configFolder: cwd && folderWith(CONFIGURATION_FILE, cwd) };
  const engine = engineOptionsFor(settings.rules);
  const named = new Set(files.filter((path) => targets.named.has(path)));
  const results = await frontEnd.analyse({ files, named, host, engine, behavesLike, ...places, onProgress });

  const unreached = new Set(files);
  for (const result of results) {
    if (result instanceof InputError) {
      tally.addError(result);
      continue;
    }
    const { source } = result;
    unreached.delete(source.path);
    const isWanted = reportsOn?.(source.path, result.dependencies()) ?? true;
    if (isWanted) tally.addAnalysis(result, frontEnd.rewriter(source));
  }
  for (const path of unreached) if (reportsOn?.(path, NO_DEPENDENCIES) ?? true) tally.addUnreached(path);
}
