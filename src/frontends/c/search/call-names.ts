/** Reduces the bytes of a C file to hashes of the names that it calls or declares. */
import { CLASS_DEFINERS, CLASS_EXTENDERS, CLEANUP_USERS, spellingOf } from "../syntax/cleanup-names.js";

/** Set in an entry if the name's line is not indented, as in a definition, a prototype or a `#define`. */
export const DECLARED = 1;
/** Set beside `DECLARED` if the line is a directive or starts with `static`: no other file can link to it. */
export const PRIVATE = 2;
export const FLAGS = DECLARED | PRIVATE;

const OPEN_PARENTHESIS = 0x28;
const OPEN_BRACE = 0x7b;
const NEWLINE = 0x0a;
const SPACE = 0x20;
const HASH = 0x23;
const STATIC = Buffer.from("static");
const RECORD_KEYWORDS = [Buffer.from("struct "), Buffer.from("union ")];
const DEFINE = Buffer.from("define");
const HASH_SEED = 0x811c9dc5 | 0;
const HASH_FACTOR = 0x01000193;
/** A name that is further into its line than this is not being declared. */
const LONGEST_DECLARATION_PREFIX = 160;
const RECENT_BITS = 12;

/** `#define my_map kmap_local_page` names the API with no parenthesis after it. */
const API_PREFIXES = [Buffer.from("kmap"), Buffer.from("kunmap")];

const bytesMatching = (pattern: RegExp): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => +pattern.test(String.fromCharCode(byte)));

const IS_NAME_BYTE = bytesMatching(/\w/);
const IS_SMALL_NAME_BYTE = bytesMatching(/[a-z\d_]/);
const IS_BLANK = bytesMatching(/[ \t]/);

/** Hashes from the last letter to the first, which is the order in which the scan meets them. */
export function hashOfName(written: string): number {
  const name = spellingOf(written);
  let hash = HASH_SEED;
  for (let at = name.length - 1; at >= 0; at--) hash = Math.imul(hash ^ name.charCodeAt(at), HASH_FACTOR);
  return (hash ^ (hash >>> 15)) & ~FLAGS;
}

/** By hash, the macros whose first argument is a name that they use or define. */
const NAMING_MACROS = new Map<number, "uses" | "defines" | "extends">([
  ...Array.from(CLEANUP_USERS.keys(), (name) => [hashOfName(name), "uses"] as const),
  ...CLASS_DEFINERS.map((name) => [hashOfName(name), "defines"] as const),
  ...CLASS_EXTENDERS.map((name) => [hashOfName(name), "extends"] as const),
]);
const MAY_BE_NAMING = new Uint8Array(1 << RECENT_BITS);
for (const hash of NAMING_MACROS.keys()) MAY_BE_NAMING[hash >>> (32 - RECENT_BITS)] = 1;

function startsWith(bytes: Buffer, position: number, word: Buffer): boolean {
  for (let at = 0; at < word.length; at++) if (bytes[position + at] !== word[at]) return false;
  return true;
}

/** Undefined if the line starts too far before `position` to declare a name there. */
function lineStartOf(bytes: Buffer, position: number): number | undefined {
  const limit = Math.max(0, position - LONGEST_DECLARATION_PREFIX);
  let at = position;
  while (at > limit && bytes[at - 1] !== NEWLINE) at--;
  return at > limit || at === 0 ? at : undefined;
}

function flagsAt(bytes: Buffer, position: number): number {
  const line = lineStartOf(bytes, position);
  if (line === undefined || (bytes[line] ?? 0) <= SPACE) return 0;
  if (bytes[line] === HASH) return definedAt(bytes, line) === position ? FLAGS : 0;
  return startsWith(bytes, line, STATIC) ? FLAGS : DECLARED;
}

function skip(bytes: Buffer, position: number, kind: Uint8Array): number {
  let at = position;
  while (kind[bytes[at] ?? 0]) at++;
  return at;
}

/** Where the name begins if `hash` is the start of a `#define`, or else -1. */
function definedAt(bytes: Buffer, hash: number): number {
  const keyword = skip(bytes, hash + 1, IS_BLANK);
  return startsWith(bytes, keyword, DEFINE) ? skip(bytes, keyword + DEFINE.length, IS_BLANK) : -1;
}

/** Appends the entries of one file after another to a single array. */
export class CallNameCollector {
  private buffer = new Int32Array(1 << 14);
  private count = 0;
  private fileStart = 0;
  /** Where an entry with these top bits was last put, which spots most repeats within a file. */
  private readonly recent = new Int32Array(1 << RECENT_BITS).fill(-1);

  get entries(): Int32Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.count);
  }

  /** Gives the position in `entries` at which the file's own end. */
  addFile(bytes: Buffer, path: string): number {
    this.fileStart = this.count;
    for (let at = bytes.indexOf(OPEN_PARENTHESIS); at >= 0; at = bytes.indexOf(OPEN_PARENTHESIS, at + 1)) {
      let end = at;
      while (end > 0 && (bytes[end - 1] ?? 0) <= SPACE) end--;
      const hash = this.addNameBefore(bytes, end);
      if (MAY_BE_NAMING[hash >>> (32 - RECENT_BITS)]) this.addNamedBy(hash, bytes, at);
    }
    if (path.endsWith(".h")) {
      for (let at = bytes.indexOf(OPEN_BRACE); at >= 0; at = bytes.indexOf(OPEN_BRACE, at + 1))
        this.addRecord(bytes, at);
    }
    for (const prefix of API_PREFIXES) {
      for (let at = bytes.indexOf(prefix); at >= 0; at = bytes.indexOf(prefix, at)) {
        const line = lineStartOf(bytes, at) ?? at;
        const macro = bytes[line] === HASH ? definedAt(bytes, line) : -1;
        if (macro >= 0) this.addNameBefore(bytes, skip(bytes, macro, IS_NAME_BYTE));
        at = skip(bytes, at, IS_NAME_BYTE);
        this.addNameBefore(bytes, at);
      }
    }
    for (let at = bytes.indexOf(HASH); at >= 0; at = bytes.indexOf(HASH, at + 1)) this.addAlias(bytes, at);
    return this.count;
  }

  /** `#define one_function another`. Names with capitals are left out: Linux has five million constants. */
  private addAlias(bytes: Buffer, hash: number): void {
    const start = definedAt(bytes, hash);
    if (start < 0) return;
    const end = skip(bytes, start, IS_SMALL_NAME_BYTE);
    if (!IS_BLANK[bytes[end] ?? 0]) return;
    this.addNameBefore(bytes, end);
    this.addNameBefore(bytes, skip(bytes, skip(bytes, end, IS_BLANK), IS_NAME_BYTE));
  }

  private addNamedBy(macro: number, bytes: Buffer, open: number): void {
    const role = NAMING_MACROS.get(macro);
    if (!role) return;
    const text = bytes.toString("latin1", open, open + LONGEST_DECLARATION_PREFIX);
    const [, name = "", extension = ""] = /^\(\s*(\w+)\s*(?:,\s*(\w+))?/.exec(text) ?? [];
    this.add(hashOfName(name) | (role === "defines" ? FLAGS : 0));
    if (role === "extends") this.add(hashOfName(name + extension) | FLAGS);
  }

  /** `struct name {`, at the start of a line or of the one before the brace. */
  private addRecord(bytes: Buffer, brace: number): void {
    let end = brace;
    while (end > 0 && (bytes[end - 1] ?? 0) <= SPACE) end--;
    const line = IS_NAME_BYTE[bytes[end - 1] ?? 0] ? lineStartOf(bytes, end) : undefined;
    if (line !== undefined && RECORD_KEYWORDS.some((word) => startsWith(bytes, line, word)))
      this.addNameBefore(bytes, end);
  }

  /** Gives the name's hash. */
  private addNameBefore(bytes: Buffer, end: number): number {
    let hash = HASH_SEED;
    let start = end;
    for (; start > 0; start--) {
      const byte = bytes[start - 1] ?? 0;
      if (!IS_NAME_BYTE[byte]) break;
      hash = Math.imul(hash ^ byte, HASH_FACTOR);
    }
    hash = (hash ^ (hash >>> 15)) & ~FLAGS;
    if (start < end) this.add(hash | flagsAt(bytes, start));
    return hash;
  }

  private add(entry: number): void {
    const slot = entry >>> (32 - RECENT_BITS);
    const previous = this.recent[slot] ?? -1;
    if (previous >= this.fileStart && this.buffer[previous] === entry) return;
    if (this.count === this.buffer.length) {
      const larger = new Int32Array(this.count * 2);
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.recent[slot] = this.count;
    this.buffer[this.count++] = entry;
  }
}
