/** Every bound that keeps the analysis finite and fast. docs/analysis.md says what each one costs. */
export const LIMITS = {
  /** Past these two, the function is skipped. */
  shapesPerBlock: 600,
  visitsPerBlock: 3000,
  /** Paths in one mapping state that the second, precise pass keeps apart. */
  pathsPerShape: 16,
  /** Mapping states at a loop's head, beyond the nesting limit, before its arrays are given up on. */
  shapesPerLoop: 40,
  /** Live `kmap` or `vmap` mappings from one call, and unmapped addresses in one array. */
  pile: 16,
  /** Local mappings that are followed beyond the nesting limit. */
  excessNesting: 8,
  preemptDepth: 4,
  facts: 96,
  cells: 128,
  /** Characters in a term's key. */
  termSize: 400,
  /** Summaries of one function, after which callers' constants are no longer told apart. */
  contextsPerFunction: 48,
  /** Ways to reach one fault that a summary keeps for its callers to try. */
  witnesses: 6,
} as const;
