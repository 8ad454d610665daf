import { Engine } from "../engine/engine.js";
import { TypeScriptFrontEnd } from "../frontends/typescript/index.js";
import { InputError } from "../ir/source.js";
import type { FileAnalysis, LanguageRequest, LanguageResult } from "./language.js";

/** Analyses every function of the requested files that can reach the API. */
export function analyseTypeScript(request: LanguageRequest): LanguageResult {
  const files: FileAnalysis[] = [];
  const errors: InputError[] = [];
  const attempt = <Result>(work: () => Result): Result | undefined => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(error);
      return undefined;
    }
  };

  const frontEnd = attempt(() => new TypeScriptFrontEnd(request));
  if (!frontEnd) return { files, errors };
  const engine = new Engine(request.engine);
  request.files.forEach((path, index) => {
    attempt(() => {
      const source = request.host.read(path);
      if (!source) throw new InputError(path, "no such file");
      if (frontEnd.reachesApi(source)) {
        const reports = frontEnd.functionsOf(source).map((fn) => engine.analyse(fn));
        files.push({ source, reports, unparsed: [], dependencies: () => frontEnd.dependenciesOf(source) });
      } else if (request.named.has(path)) {
        frontEnd.checkSyntax(source);
      }
    });
    request.onProgress?.(index + 1, request.files.length);
  });
  return { files, errors };
}
