import type { SourceFile } from "../../ir/source.js";
import { languageOf } from "./paths.js";

interface Entry {
  readonly source: SourceFile;
  /** Stands for the state of the file on disk that has this text, where that is known. */
  readonly stamp: string | undefined;
}

/** What an entry costs beyond its text, in characters, so that empty files are bounded too. */
const ENTRY_COST = 1024;

/**
 * Keeps one `SourceFile` for each path while its text stays the same. Front ends key their syntax
 * trees on that object, so dropping the least recently used entries here bounds their memory too.
 */
export class SourceCache {
  readonly #entries = new Map<string, Entry>();
  #size = 0;

  constructor(private readonly capacity: number) {}

  /** The file as it was last read, if the disk has not changed since. */
  unchanged(path: string, stamp: string): SourceFile | undefined {
    const entry = this.#entries.get(path);
    return entry?.stamp === stamp ? this.#store(entry) : undefined;
  }

  intern(path: string, text: string, stamp?: string): SourceFile {
    const known = this.#entries.get(path);
    if (known?.source.text === text) return this.#store({ ...known, stamp: stamp ?? known.stamp });
    return this.#store({ source: { path, text, language: languageOf(path) ?? "typescript" }, stamp });
  }

  #store(entry: Entry): SourceFile {
    const { source } = entry;
    this.#drop(source.path);
    this.#entries.set(source.path, entry);
    this.#size += source.text.length + ENTRY_COST;
    while (this.#size > this.capacity) {
      const [oldest = source.path] = this.#entries.keys();
      this.#drop(oldest);
    }
    return source;
  }

  #drop(path: string): void {
    const entry = this.#entries.get(path);
    if (!entry) return;
    this.#entries.delete(path);
    this.#size -= entry.source.text.length + ENTRY_COST;
  }
}
