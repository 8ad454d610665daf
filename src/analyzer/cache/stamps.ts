/** Tells, without reading them, which files are as they were in an earlier run. */
import { statSync } from "node:fs";
import { SETTLING_MS } from "../files/host.js";

/** Inode, size, and the times of the last change of content and of status. No program can set the last. */
const FIELDS = 4;

export interface StoredStamps {
  /** Joined into one string, which is far quicker to load and to compare. */
  readonly paths: string;
  readonly fields: Float64Array;
}

/** As in git, a file that could change again within the same tick of the clock gets no stamp. */
export function stampOf(path: string, now = Date.now()): number[] | undefined {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return now - ctimeMs > SETTLING_MS ? [ino, size, mtimeMs, ctimeMs] : undefined;
  } catch {
    // Whoever reads the file words the error.
    return undefined;
  }
}

export class Stamps {
  readonly stored: StoredStamps;

  /** Make them before any of the files is read. */
  constructor(readonly paths: readonly string[]) {
    const fields = new Float64Array(paths.length * FIELDS).fill(NaN);
    const now = Date.now();
    paths.forEach((path, file) => fields.set(stampOf(path, now) ?? [], file * FIELDS));
    this.stored = { paths: paths.join("\0"), fields };
  }

  /** For a file whose text is not the one on disk, or that could not be read. */
  forget(file: number): void {
    this.stored.fields[file * FIELDS] = NaN;
  }

  has(file: number): boolean {
    return !Number.isNaN(this.stored.fields[file * FIELDS]);
  }

  /** For each file, its position among the `earlier` ones, or -1. */
  positionsIn(earlier: StoredStamps): Int32Array {
    const positions = new Int32Array(this.paths.length);
    if (earlier.paths === this.stored.paths) return positions.map((_, file) => file);
    const before = new Map(earlier.paths.split("\0").map((path, old) => [path, old]));
    return positions.map((_, file) => before.get(this.paths[file] ?? "") ?? -1);
  }

  /** Whether `file` is certainly what the one at the position `old` was. */
  isUnchanged(file: number, earlier: StoredStamps, old: number): boolean {
    for (let field = 0; field < FIELDS; field++) {
      if (this.stored.fields[file * FIELDS + field] !== earlier.fields[old * FIELDS + field]) return false;
    }
    return true;
  }

  /** The files that have come or gone since. */
  movedSince(earlier: StoredStamps): string[] {
    if (earlier.paths === this.stored.paths) return [];
    const gone = new Set(earlier.paths.split("\0"));
    return [...this.paths.filter((path) => !gone.delete(path)), ...gone];
  }
}
