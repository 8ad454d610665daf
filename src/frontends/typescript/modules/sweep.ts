import type { Resolution } from "./resolver.js";
import type { Vocabulary } from "./vocabulary.js";

/** What has been found out about imports. */
export interface ImportMemory {
  readonly resolved: Map<string, Resolution>;
  /** The paths that each file imports. */
  readonly imports: Map<string, readonly string[]>;
  readonly vocabularies: Map<string, Vocabulary | undefined>;
  /** Files whose imports do not lead to the API. */
  readonly quiet: Set<string>;
}

/** Fewer files in a row than this may well be an editor's. */
const SWEEP_FILES = 16;
const TRUSTED_MILLISECONDS = 2000;

export function emptyMemory(): ImportMemory {
  return { resolved: new Map(), imports: new Map(), vocabularies: new Map(), quiet: new Set() };
}

/**
 * Notices `eslint .` going through a project.
 *
 * ESLint asks about one file at a time, and to follow the whole import graph for each would take
 * quadratic time. So while different files come in quick succession, they share a short memory. A
 * pause ends that, and so does a file that comes a second time, as it does after any edit.
 */
export class Sweep {
  private readonly files = new Set<string>();
  private memory = emptyMemory();
  private settings = "";
  private lastAsked = 0;
  private trustedUntil = 0;

  memoryFor(path: string, settings: string): ImportMemory {
    const now = performance.now();
    const hasPaused = now - this.lastAsked > TRUSTED_MILLISECONDS;
    if (hasPaused || this.files.has(path) || settings !== this.settings) this.files.clear();
    this.files.add(path);
    this.settings = settings;
    this.lastAsked = now;
    if (this.files.size <= SWEEP_FILES || now > this.trustedUntil) {
      this.memory = emptyMemory();
      this.trustedUntil = now + TRUSTED_MILLISECONDS;
    }
    // The text that ESLint gives need not be the one that was read.
    this.memory.imports.delete(path);
    this.memory.vocabularies.delete(path);
    return this.memory;
  }
}
