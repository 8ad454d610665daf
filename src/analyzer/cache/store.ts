/** Values on disk, by key. Whatever goes wrong here only makes an entry absent. */
import { createHash, randomUUID } from "node:crypto";
import {
  mkdirSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { deserialize, serialize } from "node:v8";
import { crc32 } from "node:zlib";
import { withLock } from "./lock.js";

const MOST_BYTES = 512 * 2 ** 20;
/** Counting a small entry as this large bounds the number of entries too. */
const LEAST_ENTRY_BYTES = 2 ** 19;
const CHECKSUM_BYTES = 4;
const OWN_FILE = /^[\da-f]{64}(?:\.[\w.-]+)?$/;

export function digestOf(...parts: readonly (string | NodeJS.ArrayBufferView)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part).update("\0");
  return hash.digest("hex");
}

let build: string | undefined;

/** The bundle keeps all of the analysis in this module's folder. Two builds may have one version number. */
function buildDigest(): string {
  const folder = dirname(fileURLToPath(import.meta.url));
  const modules = readdirSync(folder).filter((name) => /\.[jt]s$/.test(name));
  return digestOf(...modules.sort().map((name) => readFileSync(join(folder, name))));
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export class CacheEntry<Value> {
  private readonly path: string;

  /** `key` must hold all that the value depends on and does not check for itself, and be fit for JSON. */
  constructor(
    private readonly folder: string,
    key: unknown,
    private readonly mostBytes = MOST_BYTES,
  ) {
    this.path = join(folder, digestOf((build ??= buildDigest()), JSON.stringify(key)));
  }

  read(): Value | undefined {
    return attempt(() => {
      const bytes = readFileSync(this.path);
      const body = bytes.subarray(0, -CHECKSUM_BYTES);
      if (bytes.readUInt32LE(body.length) !== this.checksumOf(body)) return undefined;
      attempt(() => utimesSync(this.path, new Date(), new Date()));
      return deserialize(body) as Value;
    });
  }

  /** Other runs see the old value or the new one, never a part. */
  write(value: Value): void {
    const body = serialize(value);
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32LE(this.checksumOf(body));
    const temporary = `${this.path}.${randomUUID()}.tmp`;
    this.makeFolder();
    attempt(() => {
      writeFileSync(temporary, body, { flag: "wx" });
      writeFileSync(temporary, checksum, { flag: "a" });
      renameSync(temporary, this.path);
    });
    attempt(() => rmSync(temporary, { force: true }));
    attempt(() => this.evict());
  }

  /** For long work on this entry, which other runs had better wait for than repeat. */
  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    this.makeFolder();
    return withLock(`${this.path}.lock`, work);
  }

  /** It covers the name too, so that one entry cannot pass for another. */
  private checksumOf(body: Buffer): number {
    return crc32(body, crc32(this.path.slice(this.folder.length)));
  }

  private makeFolder(): void {
    attempt(() => mkdirSync(this.folder, { recursive: true, mode: 0o700 }));
  }

  /** The least recently used go first, and with them what killed runs have left. */
  private evict(): void {
    const files = readdirSync(this.folder).flatMap((name) => {
      const path = join(this.folder, name);
      const stats = OWN_FILE.test(name) ? statSync(path, { throwIfNoEntry: false }) : undefined;
      return stats?.isFile() ? { path, stats } : [];
    });
    let bytes = 0;
    for (const { path, stats } of files.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)) {
      bytes += Math.max(stats.size, LEAST_ENTRY_BYTES);
      if (bytes > this.mostBytes) rmSync(path, { force: true });
    }
  }
}
