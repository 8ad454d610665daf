export type Language = "typescript" | "c";

export interface SourceFile {
  /** Absolute. */
  readonly path: string;
  /** Decoded, without a byte order mark, with the line ends that the file has. */
  readonly text: string;
  readonly language: Language;
}

/** A stretch of source, in UTF-16 code units of `file.text`. `end` is exclusive. */
export interface Site {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** Replaces `start` up to `end` of a file's text. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Where front ends get files: the disk, overlaid with an editor's buffer or a caller's project. */
export interface SourceHost {
  /** Undefined if there is no such file. Gives the same object for as long as the text is the same. */
  read(path: string): SourceFile | undefined;
  isFile(path: string): boolean;
  /** Follows symbolic links; gives `path` back if it is not on disk. */
  realPath(path: string): string;
  /** Whether `read` may give another text than the disk has. */
  overrides?(path: string): boolean;
}

/** A file that cannot be analysed. The message gives the cause; whoever prints it adds the path. */
export class InputError extends Error {
  constructor(
    readonly path: string,
    message: string,
  ) {
    super(message);
  }
}

export function textOf(site: Site): string {
  return site.file.text.slice(site.start, site.end);
}

export function encloses(outer: Site, inner: Site): boolean {
  return outer.file.path === inner.file.path && outer.start <= inner.start && inner.end <= outer.end;
}

export function isSameSite(one: Site, other: Site): boolean {
  return one.start === other.start && one.end === other.end && one.file.path === other.file.path;
}
