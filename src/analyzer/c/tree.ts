/** What every search of one project works on. */
import { findHighmemUsers } from "../../frontends/c/program/highmem.js";
import type { Sources } from "../../frontends/c/program/sources.js";
import type { Definition } from "../../frontends/c/program/unit.js";
import { searchEverywhere, uses } from "../../frontends/c/program/users.js";
import type { Vocabulary } from "../../frontends/c/program/vocabulary.js";
import type { CallIndex } from "../../frontends/c/search/call-index.js";

export interface Tree<Files extends Sources = Sources> {
  readonly sources: Files;
  readonly index: CallIndex;
  readonly vocabulary: Vocabulary;
  /** The files to report on. */
  readonly requested: ReadonlySet<string>;
}

export function mappingFilesOf({ index, vocabulary }: Tree): string[] {
  return index.filesCalling(vocabulary.mappingCalls);
}

/** The definitions in `paths` that use the API themselves. */
export function rootsIn(tree: Tree, paths: ReadonlySet<string>): Definition[] {
  const { sources, index } = tree;
  const { mappingCalls } = tree.vocabulary;
  const units = sources.unitsOf(mappingFilesOf(tree).filter((path) => paths.has(path)));
  const maps = (user: Definition): boolean =>
    [...user.names.keys()].some((name) => mappingCalls.has(name) && uses(user, name));
  return [
    ...searchEverywhere(sources, index)(mappingCalls, [], units).filter(maps),
    ...findHighmemUsers(sources, index, paths),
  ];
}
