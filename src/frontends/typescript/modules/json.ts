import type { SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";

export type JsonObject = Readonly<Record<string, unknown>>;

// Strings come first in each pattern, so that what they contain is left alone.
const COMMENT = /("(?:[^"\\\n]|\\.)*")|\/\/.*|\/\*[^]*?\*\//g;
const TRAILING_COMMA = /("(?:[^"\\\n]|\\.)*")|,(?=\s*[\]}])/g;

const parsed = new WeakMap<SourceFile, JsonObject | undefined>();

/** Reads JSON with comments and trailing commas. Undefined if the file holds anything but an object. */
export function parseJson(file: SourceFile): JsonObject | undefined {
  return memo(parsed, file, () => {
    const plain = file.text.replace(COMMENT, "$1").replace(TRAILING_COMMA, "$1");
    try {
      return asObject(JSON.parse(plain.trim() || "{}"));
    } catch {
      return undefined;
    }
  });
}

export function asObject(value: unknown): JsonObject | undefined {
  return typeof value === "object" && value && !Array.isArray(value) ? (value as JsonObject) : undefined;
}

/** The strings of a setting that may be one or a list. */
export function asStrings(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === "string");
}
