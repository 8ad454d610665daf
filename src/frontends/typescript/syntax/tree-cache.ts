import type { SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";

interface Entry<Tree> {
  readonly file: SourceFile;
  readonly tree: Tree;
}

/** Enough for a file, its helpers and the file before it. */
const RECENT_FILES = 4;

/**
 * Keeps the trees of the last few files, and of those that were asked for again after that.
 * A tree is forty times the size of its text, and most are needed once: the garbage collector would
 * spend as long on moving them as it took to parse them.
 */
export class TreeCache<Tree extends object> {
  /** The latest first. No `Map`: the tables that it outgrows would hold their trees until a full collection. */
  private recent: readonly Entry<Tree>[] = [];
  private readonly dropped = new WeakSet<SourceFile>();
  private readonly kept = new WeakMap<SourceFile, Tree>();

  constructor(private readonly make: (file: SourceFile) => Tree) {}

  get(file: SourceFile): Tree {
    if (this.dropped.has(file)) return memo(this.kept, file, () => this.make(file));
    const entry = this.recent.find((each) => each.file === file) ?? { file, tree: this.make(file) };
    const others = this.recent.filter((each) => each !== entry);
    for (const oldest of others.splice(RECENT_FILES - 1)) this.dropped.add(oldest.file);
    this.recent = [entry, ...others];
    return entry.tree;
  }
}
