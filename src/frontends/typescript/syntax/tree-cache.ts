import type { SourceFile } from "../../../ir/source.js";

interface Entry<Tree> {
  readonly file: SourceFile;
  readonly tree: Tree;
}

/** Enough for a file, its helpers and the file before it. */
const RECENT_FILES = 4;
/** Characters of text. Past this, the kept trees all go. */
const MOST_KEPT = 4 * 2 ** 20;

/**
 * Keeps the trees of the last few files, and of those that were asked for again after that.
 * A tree is forty times the size of its text, and most are needed once: the garbage collector would
 * spend as long on moving them as it took to parse them.
 */
export class TreeCache<Tree extends object> {
  /** The latest first. No `Map`: the tables that it outgrows would hold their trees until a full collection. */
  private recent: readonly Entry<Tree>[] = [];
  private readonly dropped = new WeakSet<SourceFile>();
  private kept = new WeakMap<SourceFile, Tree>();
  private keptLength = 0;

  constructor(private readonly make: (file: SourceFile) => Tree) {}

  get(file: SourceFile): Tree {
    if (this.dropped.has(file)) return this.kept.get(file) ?? this.keep(file);
    const entry = this.recent.find((each) => each.file === file) ?? { file, tree: this.make(file) };
    const others = this.recent.filter((each) => each !== entry);
    for (const oldest of others.splice(RECENT_FILES - 1)) this.dropped.add(oldest.file);
    this.recent = [entry, ...others];
    return entry.tree;
  }

  private keep(file: SourceFile): Tree {
    if (this.keptLength > MOST_KEPT) {
      this.kept = new WeakMap();
      this.keptLength = 0;
    }
    const tree = this.make(file);
    this.kept.set(file, tree);
    this.keptLength += file.text.length;
    return tree;
  }
}
