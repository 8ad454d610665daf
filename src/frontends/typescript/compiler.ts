/** The compiler that ts-morph bundles. Loading it is slow, so that waits for the first file to parse. */
import { createRequire } from "node:module";
import type { ts as TS } from "ts-morph";
import type { SourceFile } from "../../ir/source.js";

export type { TS };

/** Set by the first `parse`: whoever holds a node may use them, but no module's top-level code. */
export let ts: typeof TS;
export let Kind: typeof TS.SyntaxKind;

const trees = new WeakMap<SourceFile, TS.SourceFile>();

function load(): void {
  // The wrappers of ts-morph are not needed, and would double the time that loading takes.
  const requireFromTsMorph = createRequire(createRequire(import.meta.url).resolve("ts-morph"));
  ts = (requireFromTsMorph("@ts-morph/common") as { ts: typeof TS }).ts;
  Kind = ts.SyntaxKind;
}

/** The syntax tree of a file, with parent links and without JSDoc. */
export function parse(file: SourceFile): TS.SourceFile {
  let tree = trees.get(file);
  if (!tree) {
    if (!ts) load();
    const options = {
      languageVersion: ts.ScriptTarget.Latest,
      jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    };
    tree = ts.createSourceFile(file.path, file.text, options, true);
    trees.set(file, tree);
  }
  return tree;
}
