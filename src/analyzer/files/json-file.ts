import { readFileSync } from "node:fs";
import { UsageError, causeOf } from "../errors.js";
import { decode } from "./encoding.js";
import { relativePath } from "./paths.js";

/** Reads a file and gives its data to `parse`. Whatever goes wrong, the error names the file. */
export function readJsonFile<Result>(path: string, cwd: string, parse: (data: unknown) => Result): Result {
  try {
    return parse(parseJson(decode(readFileSync(path))));
  } catch (error) {
    throw new UsageError(`${relativePath(cwd, path)}: ${causeOf(error)}`, { cause: error });
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = validLength(text);
    const lines = text.slice(0, offset).split("\n");
    const place = `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
    const found = offset < text.length ? JSON.stringify(text[offset]) : "end of the file";
    throw new UsageError(`not valid JSON: unexpected ${found} at ${place}`, { cause: error });
  }
}

/** How much of `text` could be the start of JSON. V8 gives a position for only some errors, so this bisects. */
function validLength(text: string): number {
  let valid = 0;
  for (let invalid = text.length + 1; invalid - valid > 1;) {
    const middle = (valid + invalid) >> 1;
    if (isStartOfJson(text.slice(0, middle))) valid = middle;
    else invalid = middle;
  }
  return valid;
}

function isStartOfJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch (error) {
    const cause = causeOf(error);
    return cause.startsWith("Unexpected end") || Number(/ at position (\d+)/.exec(cause)?.[1]) >= text.length;
  }
}
