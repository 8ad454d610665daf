import {
  type Stats,
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { errorCode } from "../analyzer/errors.js";
import { realPath } from "../analyzer/files/paths.js";

/** Leaves the old content or the new, never a part. Keeps the mode and owner, and writes through a link. */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  const target = realPath(path);
  const before = statSync(target, { throwIfNoEntry: false });
  const temporary = join(dirname(target), `.kmap-lint-${crypto.randomUUID()}.tmp`);
  const descriptor = openSync(temporary, "wx");
  try {
    try {
      if (before) copyAccess(descriptor, before);
      writeFileSync(descriptor, data);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, target);
  } finally {
    rmSync(temporary, { force: true });
  }
}

function copyAccess(descriptor: number, { uid, gid, mode }: Stats): void {
  try {
    fchownSync(descriptor, uid, gid);
  } catch (error) {
    // Only root may give a file away. Anyone else becomes its owner, as when an editor saves it.
    if (errorCode(error) !== "EPERM") throw error;
  }
  fchmodSync(descriptor, mode);
}
