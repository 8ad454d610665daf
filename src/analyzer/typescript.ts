import type { LanguageRequest, LanguageResult } from "./language.js";
import { InputError } from "../ir/source.js";

export function analyseTypeScript(request: LanguageRequest): LanguageResult {
  return {
    files: [],
    errors: request.files.map((path) => new InputError(path, "TypeScript is not lowered yet")),
  };
}
