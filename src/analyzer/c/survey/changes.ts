/** Compares a survey with the tree as it is now. */
import { basename, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { memo } from "../../../util/maps.js";
import type { Stamps } from "../../cache/stamps.js";
import type { Tree } from "../tree.js";
import { contentOf, digestOfFile, hashOfEntries, includeListOf } from "./content.js";
import { Staleness } from "./staleness.js";
import type { Content, Survey } from "./survey.js";

/** To look into more new or changed files than this takes about as long as to start again. */
const MOST_UNREAD_CHANGES = 5000;

export interface TreeState {
  readonly stamps: Stamps;
  readonly includeFolders: readonly string[];
}

export interface Changes {
  readonly staleness: Staleness;
  /** What the changed files hold now. Undefined for one that is gone or cannot be read. */
  readonly contents: ReadonlyMap<string, Content | undefined>;
  /** The files whose `#include` lines have changed, or lead elsewhere. */
  readonly redirected: readonly string[];
  /** Whether some file has a new stamp, so that storing the survey spares the next run a look at it. */
  readonly hasNewStamps: boolean;
}

/** The folders that are not in both lists, or all of them if the others have changed their order. */
function differingFolders(before: readonly string[], after: readonly string[]): string[] {
  const isInBoth = (folder: string): boolean => before.includes(folder) && after.includes(folder);
  const isSameOrder = isDeepStrictEqual(before.filter(isInBoth), after.filter(isInBoth));
  return [...before, ...after].filter((folder) => !isSameOrder || !isInBoth(folder));
}

function redirectedFiles(tree: Tree, survey: Survey, state: TreeState, moved: readonly string[]): string[] {
  const folders = differingFolders(survey.includeFolders, state.includeFolders);
  if (moved.length + folders.length === 0) return [];
  const movedNames = new Set(moved.map((path) => basename(path)));
  const answers = new Map<string, boolean>();
  const mayLeadElsewhere = (name: string): boolean =>
    memo(
      answers,
      name,
      () => movedNames.has(basename(name)) || folders.some((folder) => tree.index.has(join(folder, name))),
    );
  return [...survey.includes]
    .filter(
      ([path, list]) =>
        list.names.some(mayLeadElsewhere) && !isDeepStrictEqual(list, includeListOf(tree, path)),
    )
    .map(([path]) => path);
}

/** Undefined if too much has changed for the survey to be of use. */
export function changesSince(survey: Survey, tree: Tree, state: TreeState): Changes | undefined {
  const { stamps } = state;
  const positions = stamps.positionsIn(survey.stamps);
  let hasNewStamps = false;
  const suspects: string[] = [];
  for (const [file, indexed] of tree.index.files.entries()) {
    const old = positions[file] ?? -1;
    if (stamps.isUnchanged(file, survey.stamps, old)) continue;
    hasNewStamps ||= stamps.has(file);
    if (survey.contents.has(indexed.path) || hashOfEntries(indexed) !== survey.entryHashes[old])
      suspects.push(indexed.path);
  }
  const moved = stamps.movedSince(survey.stamps);
  const gone = moved.filter((path) => !tree.index.has(path));
  if (suspects.filter((path) => !survey.contents.has(path)).length > MOST_UNREAD_CHANGES) return undefined;

  const contents = new Map<string, Content | undefined>(gone.map((path) => [path, undefined]));
  for (const path of suspects) {
    const digest = digestOfFile(tree, path);
    if (digest === undefined) contents.set(path, undefined);
    else if (digest !== survey.contents.get(path)?.digest) contents.set(path, contentOf(tree, path, digest));
  }
  const redirected = redirectedFiles(tree, survey, state, moved);

  const staleness = new Staleness(tree, survey);
  for (const [path, content] of contents) staleness.fileChanged(path, content);
  for (const path of redirected) staleness.touchWithIncluders(path);
  return {
    staleness,
    contents,
    redirected: [...redirected, ...contents.keys()],
    hasNewStamps,
  };
}
