/** Every bound that keeps the analysis finite and fast. docs/analysis.md says what each one costs. */
export const LIMITS = {
  /** Past these two, the function is skipped. */
  shapesPerBlock: 600,
  steps: { fixed: 10_000, perBlock: 60 },
  /** Paths in one mapping state that the second, precise pass keeps apart. */
  pathsPerShape: 16,
  /** Mapping states at a loop's head, beyond the nesting limit, before its arrays are given up on. */
  shapesPerLoop: 40,
  /** Live `kmap` or `vmap` mappings from one call, and unmapped addresses in one array. */
  pile: 16,
  /** A loop of unknown length that piles up mappings is left after at most this many, or at its bound. */
  samplePile: 3,
  /** Local mappings that are followed beyond the nesting limit. */
  excessNesting: 8,
  preemptDepth: 4,
  facts: 96,
  cells: 128,
  /** Characters in a term's key. */
  termSize: 400,
  /** Summaries of one function, after which callers' constants are no longer told apart. */
  contextsPerFunction: 48,
  /**
   * How far C calls are followed into code that cannot reach the API. A call costs `direct` if it gets a
   * local address or may sleep under an atomic one, and `indirect` if it only gets near a mapping.
   */
  bystanders: { allowance: 5, direct: 1, indirect: 3, stepsPerCall: 1500 },
  /** Ways to reach one fault that a summary keeps for its callers to try. */
  witnesses: 6,
} as const;
