/** One thread's share of the pass over the files on disk. */
import { closeSync, openSync, readSync } from "node:fs";
import { CallNameCollector } from "./call-names.js";

export interface ScanJob {
  readonly paths: readonly string[];
  /** One shared cell: the position in `paths` of the first file that no thread has taken. */
  readonly next: Int32Array;
}

export interface Shard {
  /** Positions in `paths` of the files that were read. The others need decoding or are not on disk. */
  readonly files: readonly number[];
  /** For each of `files`, where its entries end. */
  readonly ends: readonly number[];
  readonly entries: Int32Array<ArrayBuffer>;
}

const NEWLINE = 0x0a;
const FILES_IN_A_BATCH = 64;
const FIRST_BUFFER_BYTES = 1 << 20;
/** Larger files are left to the host, which has the say on how large a file may be. */
const LARGEST_BUFFER_BYTES = 1 << 25;

/** Reads every file into the same buffer: allocating one for each doubles the cost of the pass. */
class FileReader {
  private buffer = Buffer.allocUnsafeSlow(FIRST_BUFFER_BYTES);

  read(path: string): Buffer | undefined {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(path, "r");
      return this.readAll(descriptor);
    } catch {
      // The host tries next, and words the error.
      return undefined;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  private readAll(descriptor: number): Buffer | undefined {
    let length = 0;
    for (;;) {
      length += readSync(descriptor, this.buffer, length, this.buffer.length - length, null);
      if (length < this.buffer.length) return this.buffer.subarray(0, length);
      if (length >= LARGEST_BUFFER_BYTES) return undefined;
      const larger = Buffer.allocUnsafeSlow(LARGEST_BUFFER_BYTES);
      this.buffer.copy(larger);
      this.buffer = larger;
    }
  }
}

/** UTF-16, a byte order mark or lines that end in a bare CR would hide where a line starts. */
function needsDecoding(bytes: Buffer): boolean {
  const [first = 0, second] = bytes;
  return first >= 0xef || first === 0 || second === 0 || !bytes.includes(NEWLINE);
}

export function scanShard({ paths, next }: ScanJob, onProgress?: (done: number) => void): Shard {
  const reader = new FileReader();
  const collector = new CallNameCollector();
  const files: number[] = [];
  const ends: number[] = [];
  for (;;) {
    const first = Atomics.add(next, 0, FILES_IN_A_BATCH);
    if (first >= paths.length) return { files, ends, entries: collector.entries };
    onProgress?.(first);
    paths.slice(first, first + FILES_IN_A_BATCH).forEach((path, offset) => {
      const bytes = reader.read(path);
      if (!bytes || needsDecoding(bytes)) return;
      files.push(first + offset);
      ends.push(collector.addFile(bytes, path));
    });
  }
}
