/**
 * What a run has learnt of a whole tree, and what each piece of that rests on. The analysis of one file sees
 * others in three ways only: it includes them, it asks the linker for a name, or it uses a body or a macro.
 */
import type { Includes } from "../../../frontends/c/program/layout.js";
import type { StoredStamps } from "../../cache/stamps.js";

/** A definition that can reach the API. */
export interface Mark {
  readonly name: string;
  /** Its position among the file's definitions of that name. */
  readonly twin: number;
  readonly isWrapper: boolean;
  /** Whether other files can call it. */
  readonly isShared: boolean;
}

/** Of a file that was read. */
export interface Content {
  readonly digest: string;
  /** The hashes of the names that the linker may find here for a file that does not include it. */
  readonly offers: readonly number[];
  /** Stands for all that the linker sees of those. */
  readonly heads: string;
}

export interface IncludeList extends Includes {
  /** As they are written. */
  readonly names: readonly string[];
}

/** Of a file in which something was looked up, lowered or analysed. */
export interface Analysed {
  /** The hashes of the names that were looked up from here, whether or not they were found. */
  readonly asked: readonly number[];
  /** The files whose bodies and macros it has used. */
  readonly uses: readonly string[];
  readonly marks: readonly Mark[];
  /** The hashes of its own names whose users in other files bear on its results. */
  readonly watched: readonly number[];
  /** Whether it has to be analysed when it is asked for. */
  readonly reachesApi: boolean;
  /** Set once it has been asked for. There is no `text` if it had nothing to analyse after all. */
  readonly findings?: { readonly rules: string; readonly text?: string };
}

export interface Survey {
  readonly stamps: StoredStamps;
  /** For each file, a hash of its index entries. They are all that counts of a file that was never read. */
  readonly entryHashes: Float64Array;
  readonly includeFolders: readonly string[];
  readonly contents: Map<string, Content>;
  readonly includes: Map<string, IncludeList>;
  readonly analysed: Map<string, Analysed>;
}
