/** The public report: what `analyze()` returns and `kmap-lint --format json` prints. */

export type Severity = "error" | "warning";

/** Paths are relative to the working folder. Lines and columns start at 1. */
export interface Note {
  file: string;
  line: number;
  column: number;
  message: string;
}

export interface Finding {
  rule: string;
  severity: Severity;
  file: string;
  function: string;
  line: number;
  column: number;
  endLine: number;
  /** Just past the last character. */
  endColumn: number;
  message: string;
  /** The steps that lead to the finding, in the order in which they happen. */
  notes: Note[];
  /** An edit that clears the finding. */
  help: string;
}

/** A function that may map, and was not analysed. */
export interface Skipped {
  file: string;
  function: string;
  line: number;
  reason: string;
}

/** A sentence about the code, and the place that it speaks of. */
export interface Remark {
  message: string;
  file: string;
  line: number;
}

/** What stopped the analysis of a mapping. */
export interface Reason extends Remark {
  kind: "kept" | "unfollowed" | "unreadable" | "ambiguous" | "suspected" | "limit";
}

/** A call that leaves a mapping live in its function, and what is known of that mapping. */
export type Mapping = {
  file: string;
  function: string;
  line: number;
  column: number;
  /** The name called: a function of the API, or a wrapper. */
  api: string;
  /** The code out of sight that the verdict rests on. */
  assumes: Remark[];
} & ({ verdict: "verified" | "finding"; reason?: undefined } | { verdict: "unverified"; reason: Reason });

/** A path that could not be checked. */
export interface FileError {
  file: string;
  message: string;
}

export interface Stats {
  /** Files that were checked, whether or not they reach the API. */
  files: number;
  /** Functions that were analysed. */
  functions: number;
  /** Direct map calls in those functions. */
  mappings: number;
}

export interface Report {
  version: 1;
  findings: Finding[];
  skipped: Skipped[];
  mappings: Mapping[];
  errors: FileError[];
  stats: Stats;
}
