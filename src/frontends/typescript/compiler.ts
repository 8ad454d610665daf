/** The compiler that ts-morph bundles. Loading it is slow, so that waits for the first file to parse. */
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { ts as TS } from "ts-morph";
import type { SourceFile } from "../../ir/source.js";

export type { TS };

/** Set by the first `parse`: whoever holds a node may use them, but no module's top-level code. */
export let ts: typeof TS;
export let Kind: typeof TS.SyntaxKind;

const trees = new WeakMap<SourceFile, TS.SourceFile>();

function load(): void {
  // The compiler alone: what ts-morph puts around it is not needed, and takes as long again to load.
  const requireFromTsMorph = createRequire(createRequire(import.meta.url).resolve("ts-morph"));
  const folder = dirname(requireFromTsMorph.resolve("@ts-morph/common"));
  ts = requireFromTsMorph(join(folder, "typescript.js")) as typeof TS;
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
