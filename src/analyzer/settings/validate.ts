/** Checks on data that a user wrote. Each throws a `UsageError` that names the setting. */
import { UsageError } from "../errors.js";
import { unknownName } from "./nearest.js";

export function wrongValue(what: string, expected: string, value: unknown): UsageError {
  return new UsageError(`${what} must be ${expected}, not ${JSON.stringify(value) ?? "undefined"}`);
}

function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function expectRecord(what: string, value: unknown): Readonly<Record<string, unknown>> {
  if (!isRecord(value)) throw wrongValue(what, "an object", value);
  return value;
}

export function expectKeys(what: string, record: object, known: readonly string[]): void {
  const stranger = Object.keys(record).find((key) => !known.includes(key));
  if (stranger !== undefined) throw unknownName(what, stranger, known);
}

export function expectString(what: string, value: unknown): string {
  if (typeof value !== "string") throw wrongValue(what, "a string", value);
  return value;
}

export function expectStrings(what: string, value: unknown): string[] {
  if (!Array.isArray(value)) throw wrongValue(what, "a list of strings", value);
  return value.map((item) => expectString(`each item of ${what}`, item));
}

export function expectOneOf<Name extends string>(what: string, value: unknown, known: readonly Name[]): Name {
  const match = known.find((name) => name === value);
  if (match === undefined) throw unknownName(what, expectString(what, value), known);
  return match;
}

/** A stored file from a later release may mean something else, so it is never guessed at. */
export function expectVersion(value: unknown, newest: number): void {
  if (typeof value === "number" && value > newest) {
    throw new UsageError(`format version ${value} is newer than this release reads: upgrade the package`);
  }
  const versions = Array.from({ length: newest }, (_, index) => index + 1);
  if (!versions.some((version) => version === value))
    throw wrongValue("version", versions.join(" or "), value);
}
