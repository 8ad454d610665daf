import { getSystemErrorMap } from "node:util";
import { InputError } from "../ir/source.js";

/** A flag, setting or stored file that is wrong, so that nothing can be checked. */
export class UsageError extends Error {}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** One line. For a system error it leaves out the call and the path, which Node adds. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno } = error as NodeJS.ErrnoException;
  const system = errno === undefined ? undefined : getSystemErrorMap().get(errno);
  return system?.[1] ?? error.message.replace(/\s*\n\s*/g, " ");
}

export function unreadable(path: string, error: unknown): InputError {
  return error instanceof InputError ? error : new InputError(path, `cannot be read: ${causeOf(error)}`);
}

const NO_ADDRESS_SPACE =
  "the C parser cannot reserve its memory: raise the limit on address space (`ulimit -v`), " +
  "or set NODE_OPTIONS=--disable-wasm-trap-handler";

/** A bug of ours costs the user one file, not the whole run. */
export function internalError(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  // V8 reserves 10 GiB of addresses around each WebAssembly memory.
  if (error instanceof RangeError && error.message.startsWith("WebAssembly")) {
    return new InputError(path, NO_ADDRESS_SPACE);
  }
  if (process.env.KMAP_LINT_DEBUG) throw error;
  return new InputError(path, `internal error: ${causeOf(error)}`);
}
