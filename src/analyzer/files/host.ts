/** Gives front ends their files. */
import { type Stats, readFileSync, statSync } from "node:fs";
import { InputError, type SourceFile, type SourceHost } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import { decode } from "./encoding.js";
import { errorCode, unreadable } from "../errors.js";
import { realPath } from "./paths.js";
import { SourceCache } from "./source-cache.js";

const MIB = 2 ** 20;
/** The largest file of Linux has 23 MiB. */
const MAX_FILE_MIB = 64;
/** File times are coarse: a file that is younger than this may change again and keep its time. */
export const SETTLING_MS = 2000;

const sources = new SourceCache(8 * MIB);

/** Reads the disk each time, and holds on to nothing but what the bounded cache keeps. */
export const DISK: SourceHost = {
  read(path) {
    try {
      const stats = statIfPresent(path);
      return stats?.isFile() ? readFile(path, stats) : undefined;
    } catch (error) {
      throw unreadable(path, error);
    }
  },
  isFile(path) {
    try {
      return statIfPresent(path)?.isFile() ?? false;
    } catch {
      return false;
    }
  },
  realPath,
};

/**
 * A host for one analysis: each file is read once, so that all parts see the same text.
 * `overlay` holds texts that take the place of what `base` has, by absolute path.
 */
export function createHost(overlay: ReadonlyMap<string, string> = new Map(), base = DISK): SourceHost {
  const seen = new Map<string, SourceFile | undefined>();
  return {
    read: (path) =>
      memo(seen, path, () => {
        const text = overlay.get(path);
        return text === undefined ? base.read(path) : sourceFrom(path, text);
      }),
    isFile: (path) => overlay.has(path) || base.isFile(path),
    realPath: (path) => base.realPath(path),
    overrides: (path) => overlay.has(path) || base.overrides?.(path) === true,
  };
}

export function sourceFrom(path: string, text: string): SourceFile {
  checkSize(path, text.length);
  return sources.intern(path, text);
}

function readFile(path: string, { ino, size, mtimeMs, ctimeMs }: Stats): SourceFile {
  checkSize(path, size);
  const stamp = `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  const isSettled = Date.now() - ctimeMs > SETTLING_MS;
  return (
    sources.unchanged(path, stamp) ??
    sources.intern(path, decode(readFileSync(path)), isSettled ? stamp : undefined)
  );
}

function checkSize(path: string, size: number): void {
  if (size > MAX_FILE_MIB * MIB) throw new InputError(path, `larger than the limit of ${MAX_FILE_MIB} MiB`);
}

function statIfPresent(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (errorCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}
