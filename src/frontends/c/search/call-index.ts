import { memo } from "../../../util/maps.js";
import { DECLARED, FLAGS, hashOfName, PRIVATE } from "./call-names.js";

export interface IndexedFile {
  readonly path: string;
  readonly entries: Int32Array;
}

const FILTER_BITS = 16;

/** A chained hash table from entries to files. In typed arrays, since Linux has a million of them. */
class DeclarationTable {
  private readonly heads: Int32Array;
  /** Triples: the entry, its file, and the position of the next triple in the chain, or 0. */
  private readonly links: Int32Array;

  constructor(private readonly files: readonly IndexedFile[]) {
    const capacity = files.reduce((sum, { entries }) => sum + entries.length, 1);
    const heads = (this.heads = new Int32Array(2 ** Math.ceil(Math.log2(1 + capacity / 16))));
    const links = (this.links = new Int32Array(3 * capacity));
    let free = 3;
    files.forEach(({ entries }, file) => {
      for (let at = 0; at < entries.length; at++) {
        const entry = entries[at] ?? 0;
        if (!(entry & DECLARED)) continue;
        const chain = (entry >>> 2) & (heads.length - 1);
        links[free] = entry;
        links[free + 1] = file;
        links[free + 2] = heads[chain] ?? 0;
        heads[chain] = free;
        free += 3;
      }
    });
  }

  /** The files with an entry that equals `entry` in all bits but those of `ignored`. */
  pathsWith(entry: number, ignored: number): string[] {
    const { heads, links } = this;
    const paths = new Set<string>();
    for (let at = heads[(entry >>> 2) & (heads.length - 1)]; at; at = links[at + 2]) {
      const file = ((links[at] ?? 0) & ~ignored) === entry ? this.files[links[at + 1] ?? -1] : undefined;
      if (file) paths.add(file.path);
    }
    return [...paths].reverse();
  }
}

/**
 * Which files call which names, so that following wrappers never reads the tree again.
 * Names are kept as hashes and comments are not skipped: an answer may hold a file too many.
 */
export class CallIndex {
  private readonly declaring = new Map<string, readonly string[]>();
  private readonly exporting = new Map<string, readonly string[]>();
  private declarations: DeclarationTable | undefined;
  private byPath: ReadonlyMap<string, Int32Array> | undefined;

  constructor(readonly files: readonly IndexedFile[]) {}

  has(path: string): boolean {
    return this.entriesByPath.has(path);
  }

  /** The hashes of the names that the file calls or declares, with their flags. */
  entriesOf(path: string): Int32Array {
    return this.entriesByPath.get(path) ?? new Int32Array();
  }

  filesCalling(names: Iterable<string>): string[] {
    const hashes = new Set(Array.from(names, hashOfName));
    if (hashes.size === 0) return [];
    const filter = new Uint8Array(1 << FILTER_BITS);
    for (const hash of hashes) filter[hash >>> (32 - FILTER_BITS)] = 1;
    const callsOne = ({ entries }: IndexedFile): boolean => {
      for (let at = 0; at < entries.length; at++) {
        const entry = entries[at] ?? 0;
        if (filter[entry >>> (32 - FILTER_BITS)] && hashes.has(entry & ~FLAGS)) return true;
      }
      return false;
    };
    return this.files.filter(callsOne).map(({ path }) => path);
  }

  /** The files that may define `name`: as a function, a macro with parameters, an alias, or a header's structure. */
  filesDeclaring(name: string): readonly string[] {
    return memo(this.declaring, name, () => this.table.pathsWith(hashOfName(name) | DECLARED, PRIVATE));
  }

  /** The `.c` files that may define `name` as a function that other files can link to. */
  filesExporting(name: string): readonly string[] {
    return memo(this.exporting, name, () =>
      this.table.pathsWith(hashOfName(name) | DECLARED, 0).filter((path) => path.endsWith(".c")),
    );
  }

  private get entriesByPath(): ReadonlyMap<string, Int32Array> {
    return (this.byPath ??= new Map(this.files.map(({ path, entries }) => [path, entries])));
  }

  private get table(): DeclarationTable {
    return (this.declarations ??= new DeclarationTable(this.files));
  }
}
