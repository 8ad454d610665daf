/** The single pass over the bytes of all files. */
import { existsSync } from "node:fs";
import { CallIndex } from "./call-index.js";
import { CallNameCollector } from "./call-names.js";
import { type ScanJob, scanShard, type Shard } from "./shard.js";

/** A thread takes as long to start as this many files take to scan. */
const FILES_FOR_A_WORKER = 2000;
const MOST_WORKERS = 3;

export interface ScanRequest {
  readonly paths: readonly string[];
  /** Files whose text may not be what the disk has. */
  readonly overlaid: ReadonlySet<string>;
  /** For each of `paths`, its entries if an earlier scan still holds. */
  readonly known?: readonly (Int32Array | undefined)[];
  /** Gives the text of a file whose bytes will not do. */
  readonly decode: (path: string) => string | undefined;
  readonly onProgress?: (done: number, total: number) => void;
}

async function scanDisk(paths: readonly string[], onProgress?: (done: number) => void): Promise<Shard[]> {
  const job: ScanJob = { paths, next: new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)) };
  const script = new URL("worker.js", import.meta.url);
  const wanted = Math.min(MOST_WORKERS, Math.floor(paths.length / FILES_FOR_A_WORKER));
  // The script exists only in the compiled package.
  if (wanted === 0 || !existsSync(script)) return [scanShard(job, onProgress)];

  const [{ Worker }, os] = await Promise.all([import("node:worker_threads"), import("node:os")]);
  const others = Array.from(
    { length: Math.min(wanted, os.availableParallelism() - 1) },
    () =>
      new Promise<Shard>((resolve, reject) => {
        new Worker(script, { workerData: job, execArgv: [] }).once("message", resolve).once("error", reject);
      }),
  );
  return [scanShard(job, onProgress), ...(await Promise.all(others))];
}

export async function indexCalls(request: ScanRequest): Promise<CallIndex> {
  const { paths, overlaid, known = [], decode, onProgress } = request;
  const onDisk = paths.filter((path, file) => !known[file] && !overlaid.has(path));
  const scanned = new Array<Int32Array | undefined>(onDisk.length);
  for (const { files, ends, entries } of await scanDisk(onDisk, (done) =>
    onProgress?.(done, onDisk.length),
  )) {
    files.forEach((file, at) => (scanned[file] = entries.subarray(ends[at - 1] ?? 0, ends[at])));
  }

  const collector = new CallNameCollector();
  const scanDecoded = (path: string): Int32Array => {
    const start = collector.entries.length;
    collector.addFile(Buffer.from(decode(path) ?? ""), path);
    return collector.entries.slice(start);
  };
  let position = 0;
  return new CallIndex(
    paths.map((path, file) => ({
      path,
      entries: known[file] ?? (overlaid.has(path) ? undefined : scanned[position++]) ?? scanDecoded(path),
    })),
  );
}
