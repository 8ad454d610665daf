import { fileURLToPath } from "node:url";

/** A place in the user's source. Lines and columns start at 1. */
export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A public function of the runtime. The frames below it are the user's. */
export type Entry = (...args: never[]) => unknown;

// The second is for `addresses.forEach(kunmap_local)`, whose first frame has no position.
const USER_FRAMES = 2;
// Only a frame that ends in a bracket has a function name: a path may hold brackets too.
const FRAME = /^\s*at (?:async )?(?:.*? \((?=.*\)$))?(.+?):(\d+):(\d+)\)?$/;

/** Where a call came from. V8 formats the frames only when they are read, so only for a report. */
export class Site {
  constructor(
    private readonly trace: { readonly stack?: unknown },
    private readonly runtimeFrames: number,
  ) {}

  get frames(): string[] {
    const lines = String(this.trace.stack).split("\n");
    return lines.slice(1 + this.runtimeFrames).filter((line) => FRAME.test(line));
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

/** Where `entry` was called from. It works at any depth, and every frame on the way costs time. */
export function siteBelow(entry: Entry): Site {
  const trace = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = USER_FRAMES;
  Error.captureStackTrace(trace, entry);
  Error.stackTraceLimit = limit;
  return new Site(trace, 0);
}

/** As `siteBelow` at less than half the cost, for a public function that calls it directly. */
export function callerSite(): Site {
  const runtimeFrames = 2;
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = runtimeFrames + USER_FRAMES;
  const trace = new Error();
  Error.stackTraceLimit = limit;
  return new Site(trace, runtimeFrames);
}
