import { Engine } from "../engine/engine.js";
import { withoutBoundedNesting } from "../engine/results/bounded.js";
import { TypeScriptFrontEnd } from "../frontends/typescript/index.js";
import { InputError } from "../ir/source.js";
import { internalError } from "./errors.js";
import type { FileAnalysis, LanguageRequest, LanguageResult } from "./language.js";

/** Analyses every function of the requested files that can reach the API. */
export function analyseTypeScript(request: LanguageRequest): LanguageResult {
  const files: FileAnalysis[] = [];
  const errors: InputError[] = [];
  const attempt = <Result>(path: string, work: () => Result): Result | undefined => {
    try {
      return work();
    } catch (error) {
      errors.push(internalError(path, error));
      return undefined;
    }
  };

  const frontEnd = attempt(request.tsconfig ?? request.files[0] ?? "", () => new TypeScriptFrontEnd(request));
  if (!frontEnd) return { files, errors };
  const engine = new Engine(request.engine);
  request.files.forEach((path, index) => {
    attempt(path, () => {
      const source = request.host.read(path);
      if (!source) throw new InputError(path, "no such file");
      if (frontEnd.reachesApi(source)) {
        const reports = withoutBoundedNesting(frontEnd.functionsOf(source).map((fn) => engine.analyse(fn)));
        files.push({ source, reports, unparsed: [], dependencies: () => frontEnd.dependenciesOf(source) });
      } else if (request.named.has(path)) {
        frontEnd.checkSyntax(source);
      }
    });
    request.onProgress?.(index + 1, request.files.length);
  });
  return { files, errors };
}
