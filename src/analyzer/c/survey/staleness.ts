/** Works out which parts of a survey no longer hold. In doubt, a part does not. */
import { dirname } from "node:path";
import { REGISTRARS } from "../../../api/kernel.js";
import { FLAGS, hashOfName } from "../../../frontends/c/search/call-names.js";
import { append } from "../../../util/maps.js";
import type { Tree } from "../tree.js";
import type { Content, Mark, Survey } from "./survey.js";

const UNCALLED_NAME = /\b\w+\b(?!\s*\()/g;

/** From each of the keys that `keysOf` gives to the files that have it. It is built on first use. */
function inverse<Item, Key>(
  items: ReadonlyMap<string, Item>,
  keysOf: (item: Item) => readonly Key[],
): (key: Key) => readonly string[] {
  let paths: Map<Key, string[]> | undefined;
  return (wanted) => {
    if (!paths) {
      paths = new Map();
      for (const [path, item] of items) for (const key of keysOf(item)) append(paths, key, path);
    }
    return paths.get(wanted) ?? [];
  };
}

const keyOf = ({ name, twin, isWrapper }: Mark): string => `${name} ${twin} ${isWrapper}`;

function sharedAndNotIn(marks: readonly Mark[], others: readonly Mark[]): Mark[] {
  const keys = new Set(others.filter(({ isShared }) => isShared).map(keyOf));
  return marks.filter((mark) => mark.isShared && !keys.has(keyOf(mark)));
}

export class Staleness {
  /** The files whose functions may behave otherwise than they did. */
  readonly stale = new Set<string>();
  /** The files to search again: the stale ones, and those that only lack findings or have other callers. */
  readonly open = new Set<string>();
  private readonly askersOf: (name: number) => readonly string[];
  private readonly watchersOf: (name: number) => readonly string[];
  private readonly usersOf: (path: string) => readonly string[];
  private readonly includersOf: (path: string) => readonly string[];
  private registering: ReadonlySet<string> | undefined;

  constructor(
    private readonly tree: Tree,
    private readonly survey: Survey,
  ) {
    this.askersOf = inverse(survey.analysed, ({ asked }) => asked);
    this.watchersOf = inverse(survey.analysed, ({ watched }) => watched);
    this.usersOf = inverse(survey.analysed, ({ uses }) => uses);
    this.includersOf = inverse(survey.includes, ({ local }) => local);
  }

  /** There is no `content` if the file is gone, or cannot be read. */
  fileChanged(path: string, content: Content | undefined): void {
    const before = this.survey.contents.get(path);
    this.touchWithIncluders(path);
    if (before?.heads !== content?.heads)
      this.namesChanged(path, [...(before?.offers ?? []), ...(content?.offers ?? [])]);
    for (const entry of this.tree.index.entriesOf(path)) this.reopenWatchers(entry & ~FLAGS);
    this.touchHandlersOf(path);
  }

  /** Takes in what a search has made of an open file. */
  marksFound(path: string, marks: readonly Mark[]): void {
    const before = this.survey.analysed.get(path)?.marks ?? [];
    const added = sharedAndNotIn(marks, before);
    const names = [...added, ...sharedAndNotIn(before, marks)].map(({ name }) => hashOfName(name));
    if (names.length === 0) return;
    this.touchWithIncluders(path);
    this.namesChanged(path, names);
    const wrappers = added.filter(({ isWrapper }) => isWrapper).map(({ name }) => name);
    for (const caller of this.tree.index.filesCalling(wrappers)) this.touch(caller);
  }

  touchWithIncluders(path: string): void {
    const includers = new Set([path]);
    for (const file of includers) {
      this.touch(file);
      for (const includer of this.includersOf(file)) includers.add(includer);
    }
  }

  touchAll(paths: readonly string[]): void {
    for (const path of paths) this.touch(path);
  }

  private touch(path: string): void {
    const pending = [path];
    for (let file = pending.pop(); file !== undefined; file = pending.pop()) {
      if (this.stale.has(file)) continue;
      this.stale.add(file);
      this.open.add(file);
      for (const name of this.survey.analysed.get(file)?.asked ?? []) this.reopenWatchers(name);
      for (const user of this.usersOf(file)) pending.push(user);
    }
  }

  private namesChanged(home: string, names: readonly number[]): void {
    const { layout } = this.tree.sources;
    for (const name of new Set(names)) {
      for (const asker of this.askersOf(name)) if (layout.canSee(asker, home)) this.touch(asker);
    }
  }

  private reopenWatchers(name: number): void {
    for (const watcher of this.watchersOf(name)) this.open.add(watcher);
  }

  /** A file can make a function beside it an interrupt handler or a thread, by giving its name to a registrar. */
  private touchHandlersOf(path: string): void {
    const { index, sources } = this.tree;
    this.registering ??= new Set(index.filesCalling(REGISTRARS.keys()));
    if (!this.registering.has(path)) return;
    for (const name of new Set(sources.read(path)?.text.match(UNCALLED_NAME))) {
      for (const home of index.filesDeclaring(name)) {
        const isOffered = this.survey.contents.get(home)?.offers.includes(hashOfName(name));
        if (isOffered && dirname(home) === dirname(path)) this.touch(home);
      }
    }
  }
}
