/** Reduces a file to what tells, later, whether a change to it can matter to others. */
import { sep } from "node:path";
import { INCLUDE } from "../../../frontends/c/program/layout.js";
import type { IndexedFile } from "../../../frontends/c/search/call-index.js";
import { DECLARED, FLAGS, hashOfName } from "../../../frontends/c/search/call-names.js";
import { digestOf } from "../../cache/store.js";
import type { Tree } from "../tree.js";
import type { Content, IncludeList } from "./survey.js";

const INCLUDE_FOLDER = `${sep}include${sep}`;

/** Two multiplicative hashes, cut to the 53 bits that a number holds. */
export function hashOfEntries({ entries }: IndexedFile): number {
  let [low, high] = [entries.length, 1];
  for (let at = 0; at < entries.length; at++) {
    const entry = entries[at] ?? 0;
    low = Math.imul(low ^ entry, 0x9e3779b1);
    high = Math.imul(high ^ entry, 0x85ebca6b);
    low ^= low >>> 15;
    high ^= high >>> 13;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

/** A file may change between its scan and its reading. With the index entries in it, no later digest matches then. */
export function digestOfFile({ sources, index }: Tree, path: string): string | undefined {
  const source = sources.read(path);
  return source && digestOf(source.text, index.entriesOf(path));
}

/** The linker takes every header in an `include` folder to be in reach, and any other only if it is included. */
export function contentOf(tree: Tree, path: string, digest: string): Content {
  const declared = tree.index.entriesOf(path).filter((entry) => entry & DECLARED);
  if (path.includes(INCLUDE_FOLDER))
    return { digest, offers: Array.from(declared, (entry) => entry & ~FLAGS), heads: digest };

  const unit = path.endsWith(".c") ? tree.sources.unit(path) : undefined;
  const linkable = new Set(declared);
  const exported = unit?.definitions.filter(({ isExported }) => isExported) ?? [];
  const conditionals = [
    ...new Set(exported.flatMap(({ outline }) => outline.arms.map((arm) => arm.conditional))),
  ];
  const heads = exported.map(({ name, outline, site }) => [
    site.file.text.slice(outline.start, outline.bodyStart),
    outline.arms.map(({ conditional, index }) => [conditionals.indexOf(conditional), index]),
    linkable.has(hashOfName(name) | DECLARED),
  ]);
  return {
    digest,
    offers: exported.map(({ name }) => hashOfName(name)),
    heads: digestOf(JSON.stringify([heads, conditionals])),
  };
}

export function includeListOf({ sources }: Tree, path: string): IncludeList {
  const names = Array.from(sources.read(path)?.text.matchAll(INCLUDE) ?? [], ([, , name = ""]) => name);
  return { ...sources.layout.includesOf(path), names };
}
