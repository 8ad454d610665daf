/** Keeps what the folders of a tree hold. To look at a folder's stamp takes far less time than to read it. */
import { memo } from "../../util/maps.js";
import { type FolderEntry, readFolder } from "../files/walk.js";
import { stampOf } from "./stamps.js";
import type { CacheEntry } from "./store.js";

/** Reading one folder again costs about as much as storing this many. */
const FOLDERS_STORED_FOR_A_READ = 100;

/** By path: the folder's stamp, and its entries as one string, in which each name follows a letter for its kind. */
export type StoredFolders = ReadonlyMap<string, readonly [stamp: string, entries: string]>;

const KINDS = new Map<string, FolderEntry["kind"]>([
  ["d", "folder"],
  ["f", "file"],
  ["l", "link"],
]);
const LETTERS = new Map(Array.from(KINDS, ([letter, kind]) => [kind, letter]));

const encode = (entries: readonly FolderEntry[]): string =>
  entries.map(({ kind, name }) => `${LETTERS.get(kind) ?? "?"}${name}`).join("/");

const decode = (text: string): FolderEntry[] =>
  text === ""
    ? []
    : text.split("/").map((part) => ({ kind: KINDS.get(part.charAt(0)), name: part.slice(1) }));

/** Gives `walk` a `readFolder` that reads only the folders that have changed since the last walk. */
export function withCachedFolders<Result>(
  entry: CacheEntry<StoredFolders>,
  walk: (read: typeof readFolder) => Result,
): Result {
  const before = entry.read();
  const now = new Map<string, readonly [string, string]>();
  let reads = 0;
  const result = walk((folder) => {
    const stamp = stampOf(folder)?.join();
    if (stamp === undefined) return readFolder(folder);
    const [, entries] = memo(now, folder, () => {
      const known = before?.get(folder);
      if (known?.[0] === stamp) return known;
      reads++;
      return [stamp, encode(readFolder(folder))] as const;
    });
    return decode(entries);
  });
  if (reads * FOLDERS_STORED_FOR_A_READ > now.size) entry.write(now);
  return result;
}
