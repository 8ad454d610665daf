import { readFileSync } from "node:fs";
import { decode } from "../analyzer/files/encoding.js";
import { UsageError, causeOf } from "../analyzer/errors.js";
import { relativePath } from "../analyzer/files/paths.js";

/** Reads a file and gives its data to `parse`. Whatever goes wrong, the error names the file. */
export function readJsonFile<Result>(path: string, cwd: string, parse: (data: unknown) => Result): Result {
  try {
    return parse(JSON.parse(decode(readFileSync(path))));
  } catch (error) {
    const cause = error instanceof SyntaxError ? `not valid JSON: ${causeOf(error)}` : causeOf(error);
    throw new UsageError(`${relativePath(cwd, path)}: ${cause}`, { cause: error });
  }
}
