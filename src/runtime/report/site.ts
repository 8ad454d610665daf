import { fileURLToPath } from "node:url";

/** A place in the user's source. Lines and columns start at 1. */
export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A public function of the runtime. The frames below it are the user's. */
export type Entry = (...args: never[]) => unknown;

// The second frame is for `addresses.forEach(kunmap_local)`, whose first has no position.
const FRAMES_KEPT = 2;
const FRAME = /^\s*at (?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?$/;

/** Where a call came from. V8 formats the frames only when they are read, so only for a report. */
export class Site {
  declare readonly stack: unknown;

  constructor(entry: Entry) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = FRAMES_KEPT;
    Error.captureStackTrace(this, entry);
    Error.stackTraceLimit = limit;
  }

  get frames(): string[] {
    return String(this.stack)
      .split("\n")
      .filter((line) => FRAME.test(line));
  }

  get position(): SourcePosition | undefined {
    const [, file, line, column] = FRAME.exec(this.frames[0] ?? "") ?? [];
    if (!file) return undefined;
    const path = file.startsWith("file://") ? fileURLToPath(file) : file;
    return { file: path, line: Number(line), column: Number(column) };
  }

  toString(): string {
    const { position } = this;
    return position ? `${position.file}:${position.line}:${position.column}` : "an unknown position";
  }
}
