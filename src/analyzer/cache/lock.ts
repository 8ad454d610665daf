/** Keeps the jobs of `make -j` from all doing the same long work. No result rests on it. */
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { errorCode } from "../errors.js";

const POLL_MS = 100;
/** An owner that takes longer has been stopped, or its number has gone to another process. */
const LONGEST_HOLD_MS = 180_000;

function isHeld(path: string): boolean {
  try {
    const owner = Number(readFileSync(path, "utf8"));
    const age = Math.abs(Date.now() - statSync(path).mtimeMs);
    // Signal 0 only asks whether the process is there.
    return owner > 0 && age < LONGEST_HOLD_MS && process.kill(owner, 0);
  } catch {
    return false;
  }
}

/** False if another run has it. A lock that is abandoned, or cannot be made, stops nobody. */
function take(path: string): boolean {
  for (const flag of ["wx", "w"]) {
    try {
      writeFileSync(path, String(process.pid), { flag });
      return true;
    } catch (error) {
      if (errorCode(error) === "EEXIST" && isHeld(path)) return false;
    }
  }
  return true;
}

function release(path: string): void {
  try {
    rmSync(path);
  } catch {
    // It was never made, or has been taken over.
  }
}

export async function withLock<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  while (!take(path)) await setTimeout(POLL_MS);
  try {
    return await work();
  } finally {
    release(path);
  }
}
