import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** A place in the user's source. Lines and columns start at 1. */
export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A public function of the runtime. The frames below it are the user's. */
export type Entry = (...args: never[]) => unknown;

/** A call of the runtime, as reports name it. */
export interface Origin {
  readonly name: string;
  readonly site: Site;
}

interface Frame extends SourcePosition {
  /** The line of the stack trace. */
  readonly text: string;
  readonly functionName: string | undefined;
}

/** Deep enough to see past a few wrappers. */
const FRAMES_KEPT = 8;
// Only a frame that ends in a bracket has a function name: a path may hold brackets too.
const FRAME = /^\s*at (?:async )?(?:(.*?) \((?=.*\)$))?(.+?):(\d+):(\d+)\)?$/;
const SOURCES = fileURLToPath(new URL("../..", import.meta.url));
const OWN_FOLDERS = ["runtime", "vitest"].map((folder) => join(SOURCES, folder, sep));
const LIBRARY = /^node:|[\\/]node_modules[\\/]/;

/** Where a call came from. V8 formats the frames only when they are read, so only for a report. */
export class Site {
  #frames: Frame[] | undefined;

  constructor(private readonly trace?: { readonly stack?: unknown }) {}

  /** The call, and then the user's functions that led to it. */
  get frames(): readonly Frame[] {
    return (this.#frames ??= userFrames(String(this.trace?.stack)));
  }

  get position(): SourcePosition | undefined {
    const [frame] = this.frames;
    return frame && { file: frame.file, line: frame.line, column: frame.column };
  }

  toString(): string {
    const [frame] = this.frames;
    if (frame) return formatPosition(frame);
    return this.trace ? "an unknown position" : "an unrecorded position";
  }
}

/** Stands for a position that was passed over to save time. */
export const UNRECORDED = new Site();

export function formatPosition({ file, line, column }: SourcePosition): string {
  return `${file}:${line}:${column}`;
}

/** Where `entry` was called from. It must be on the stack. */
export function siteBelow(entry: Entry): Site {
  const trace = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = FRAMES_KEPT;
  Error.captureStackTrace(trace, entry);
  Error.stackTraceLimit = limit;
  return new Site(trace);
}

/** The frames down to where the runtime called the user's code. Callers in libraries are left out. */
function userFrames(stack: string): Frame[] {
  const frames = stack.split("\n").flatMap(parseFrame);
  const isOwn = ({ file }: Frame): boolean => OWN_FOLDERS.some((folder) => file.startsWith(folder));
  const end = frames.findIndex((frame, depth) => depth > 0 && isOwn(frame));
  return frames
    .slice(0, end < 0 ? undefined : end)
    .filter(({ file }, depth) => depth === 0 || !LIBRARY.test(file));
}

function parseFrame(text: string): Frame[] {
  const [, functionName, location, line, column] = FRAME.exec(text) ?? [];
  if (!location) return [];
  const file = location.startsWith("file://") ? fileURLToPath(location) : location;
  return [{ text, functionName, file, line: Number(line), column: Number(column) }];
}
