/** Checks a set of files in both languages: what the command and `analyze()` share. */
import type { Rewriter } from "../ir/rewriter.js";
import { InputError, type Language, type SourceFile, type SourceHost } from "../ir/source.js";
import { groupBy } from "../util/maps.js";
import { internalError } from "./errors.js";
import { engineOptionsFor } from "./findings/diagnose.js";
import type { Targets } from "./files/discovery.js";
import { commonPath, folderWith, languageOf } from "./files/paths.js";
import { CONFIGURATION_FILE } from "./settings/settings.js";
import { type FileFindings, findingsOf } from "./findings/file-findings.js";
import type { FileAnalysis, LanguageRequest } from "./language.js";
import { type TallyOptions, type CheckOutcome, Tally } from "./findings/tally.js";
import { missingTsconfig } from "./files/tsconfig-files.js";

export interface CheckRequest extends TallyOptions {
  readonly targets: Targets;
  readonly host: SourceHost;
  readonly cwd?: string;
  /** Without it, nothing is kept between runs. */
  readonly cacheFolder?: string;
  readonly target?: LanguageRequest["target"];
  readonly onProgress?: LanguageRequest["onProgress"];
}

type Results = Iterable<FileAnalysis | FileFindings | InputError>;

interface FrontEnd {
  analyse(request: LanguageRequest): Results | Promise<Results>;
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

export async function check(request: CheckRequest): Promise<CheckOutcome> {
  const { targets, settings, host } = request;
  const { tsconfig } = settings;
  const tally = new Tally(request);
  for (const error of targets.errors) tally.addError(error);
  if (tsconfig !== undefined && !host.isFile(tsconfig)) tally.addError(missingTsconfig(tsconfig));
  for (const [language, files] of groupBy(targets.files, languageOf)) {
    try {
      if (language) await checkFiles(await FRONT_ENDS[language](), files, request, tally);
    } catch (error) {
      tally.addError(internalError(commonPath(files), error));
    }
  }
  return tally.outcome();
}

async function checkFiles(
  frontEnd: FrontEnd,
  files: readonly string[],
  request: CheckRequest,
  tally: Tally,
): Promise<void> {
  const { targets, settings, host, cwd, cacheFolder, onProgress } = request;
  const { behavesLike, tsconfig, root, kernel } = settings;
  const places = { tsconfig, root, kernel, cwd, configFolder: cwd && folderWith(CONFIGURATION_FILE, cwd) };
  const engine = engineOptionsFor(settings.rules);
  const named = new Set(files.filter((path) => targets.named.has(path)));
  const results = await frontEnd.analyse({
    files,
    named,
    host,
    engine,
    behavesLike,
    ...places,
    target: request.target,
    cache: cacheFolder === undefined ? undefined : { folder: cacheFolder, rules: settings.rules },
    onProgress,
  });

  const unreached = new Set(files);
  const failed = new Set<string>();
  for (const result of results) {
    if (result instanceof InputError) {
      tally.addError(result);
      failed.add(result.path);
    } else {
      unreached.delete(result.source.path);
      tally.addFindings(
        "reports" in result ? findingsOf(result, frontEnd.rewriter(result.source), settings.rules) : result,
      );
    }
  }
  // Without its tsconfig, a file may only seem to be clean, or not to reach the API.
  if ([...failed].every(languageOf)) for (const path of unreached) tally.addUnreached(path);
  else tally.doubt(files);
}
