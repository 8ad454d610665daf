import { dirname, isAbsolute, sep } from "node:path";
import { InputError, type SourceFile, type SourceHost } from "../../../ir/source.js";

/** A file that is only imported may be unreadable: its functions are then out of sight. */
export function readIfPossible(host: SourceHost, path: string): SourceFile | undefined {
  try {
    return host.read(path);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** `folder` and each folder above it. */
export function* foldersUpFrom(folder: string): Generator<string> {
  for (let current = folder; ; current = dirname(current)) {
    yield current;
    if (dirname(current) === current) return;
  }
}

/** The values of the best key for `subject`, in a table whose keys may hold one `*`, with it filled in. */
export function matchPattern(
  table: Readonly<Record<string, unknown>>,
  subject: string,
  valuesOf: (entry: unknown) => string[],
): string[] {
  if (Object.hasOwn(table, subject)) return valuesOf(table[subject]);
  const [best] = Object.keys(table)
    .map((key) => ({ key, prefix: key.slice(0, key.indexOf("*")), suffix: key.slice(key.indexOf("*") + 1) }))
    .filter(({ key, prefix, suffix }) => {
      return key.includes("*") && subject.startsWith(prefix) && subject.slice(prefix.length).endsWith(suffix);
    })
    .sort((a, b) => b.prefix.length - a.prefix.length || b.key.length - a.key.length);
  if (!best) return [];
  const matched = subject.slice(best.prefix.length, subject.length - best.suffix.length);
  return valuesOf(table[best.key]).map((value) => value.split("*").join(matched));
}

export function isPath(specifier: string): boolean {
  return /^\.\.?([\\/]|$)/.test(specifier) || isAbsolute(specifier);
}

export function isInstalled(path: string): boolean {
  return path.includes(`${sep}node_modules${sep}`);
}

/** The rest of `path`, from its separator on, if it lies in `folder`. */
export function below(folder: string | undefined, path: string): string | undefined {
  return folder !== undefined && (path + sep).startsWith(folder + sep)
    ? path.slice(folder.length)
    : undefined;
}
