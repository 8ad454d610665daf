/** Keeps the call index between runs, so that only the files that have changed are scanned. */
import type { CallIndex } from "../../frontends/c/search/call-index.js";
import { type ScanRequest, indexCalls } from "../../frontends/c/search/scan.js";
import type { Stamps, StoredStamps } from "./stamps.js";
import type { CacheEntry } from "./store.js";

/** Scanning one file again costs about as much as storing the entries of this many. */
const FILES_STORED_FOR_A_SCAN = 1000;

export interface StoredIndex {
  readonly stamps: StoredStamps;
  /** For each file, where its entries end. */
  readonly ends: Uint32Array;
  readonly entries: Int32Array;
}

function packed({ files }: CallIndex, stamps: Stamps): StoredIndex {
  let end = 0;
  const ends = Uint32Array.from(files, ({ entries }) => (end += entries.length));
  const entries = new Int32Array(end);
  files.forEach((file, at) => entries.set(file.entries, ends[at - 1] ?? 0));
  return { stamps: stamps.stored, ends, entries };
}

/** Takes the stamp from each file that has to be decoded and cannot be, since the cause may pass. */
export async function cachedIndex(
  entry: CacheEntry<StoredIndex>,
  stamps: Stamps,
  request: ScanRequest,
): Promise<CallIndex> {
  const stored = entry.read();
  const positions = stored ? stamps.positionsIn(stored.stamps) : [];
  const known = request.paths.map((_, file) => {
    const old = positions[file] ?? -1;
    if (!stored || !stamps.isUnchanged(file, stored.stamps, old)) return undefined;
    return stored.entries.subarray(stored.ends[old - 1] ?? 0, stored.ends[old]);
  });
  const decode = (path: string): string | undefined => {
    const text = request.decode(path);
    if (text === undefined) stamps.forget(request.paths.indexOf(path));
    return text;
  };
  const index = await indexCalls({ ...request, known, decode });
  const scanned = known.filter((entries, file) => !entries && stamps.has(file)).length;
  if (scanned * FILES_STORED_FOR_A_SCAN > known.length) entry.write(packed(index, stamps));
  return index;
}
