/** Reduces the bytes of a C file to hashes of the names that it calls or declares. */

/** Set in an entry if the name's line is not indented, as in a definition, a prototype or a `#define`. */
export const DECLARED = 1;

const OPEN_PARENTHESIS = 0x28;
const NEWLINE = 0x0a;
const SPACE = 0x20;
const HASH_SEED = 0x811c9dc5 | 0;
const HASH_FACTOR = 0x01000193;
/** A name that is further into its line than this is not being declared. */
const LONGEST_DECLARATION_PREFIX = 160;
const RECENT_BITS = 12;

/** `#define my_map kmap_local_page` names the API with no parenthesis after it. */
const API_PREFIXES = [Buffer.from("kmap"), Buffer.from("kunmap")];

const IS_NAME_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => +/\w/.test(String.fromCharCode(byte)));

/** Hashes from the last letter to the first, which is the order in which the scan meets them. */
export function hashOfName(name: string): number {
  let hash = HASH_SEED;
  for (let at = name.length - 1; at >= 0; at--) hash = Math.imul(hash ^ name.charCodeAt(at), HASH_FACTOR);
  return (hash ^ (hash >>> 15)) & ~DECLARED;
}

function isUnindented(bytes: Buffer, position: number): boolean {
  const limit = Math.max(0, position - LONGEST_DECLARATION_PREFIX);
  let at = position;
  while (at > limit && bytes[at - 1] !== NEWLINE) at--;
  return (at > limit || at === 0) && (bytes[at] ?? 0) > SPACE;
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
  addFile(bytes: Buffer): number {
    this.fileStart = this.count;
    for (let at = bytes.indexOf(OPEN_PARENTHESIS); at >= 0; at = bytes.indexOf(OPEN_PARENTHESIS, at + 1)) {
      let end = at;
      while (end > 0 && (bytes[end - 1] ?? 0) <= SPACE) end--;
      this.addNameBefore(bytes, end);
    }
    for (const prefix of API_PREFIXES) {
      for (let at = bytes.indexOf(prefix); at >= 0; at = bytes.indexOf(prefix, at)) {
        while (IS_NAME_BYTE[bytes[at] ?? 0]) at++;
        this.addNameBefore(bytes, at);
      }
    }
    return this.count;
  }

  private addNameBefore(bytes: Buffer, end: number): void {
    let hash = HASH_SEED;
    let start = end;
    for (; start > 0; start--) {
      const byte = bytes[start - 1] ?? 0;
      if (!IS_NAME_BYTE[byte]) break;
      hash = Math.imul(hash ^ byte, HASH_FACTOR);
    }
    if (start === end) return;
    this.add(((hash ^ (hash >>> 15)) & ~DECLARED) | (isUnindented(bytes, start) ? DECLARED : 0));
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
