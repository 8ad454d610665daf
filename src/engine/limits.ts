/** Every bound that keeps the analysis finite and fast. docs/analysis.md says what each one costs. */
export const LIMITS = {
  /** Past these two, the function is skipped. */
  shapesPerBlock: 600,
  steps: { fixed: 3000, perBlock: 50, perBlockOfCallee: 8 },
  /** States after a call, above which they are merged at once. */
  statesAfterCall: 8,
  /** Mapping states at a loop's head, beyond the nesting limit, before its arrays are given up on. */
  shapesPerLoop: 20,
  /** Mapping states at a loop's head, after which unmapped addresses in fields are forgotten. */
  shapesWithStaleFields: 3,
  /** Live `kmap` mappings from one call, and unmapped addresses in one array. */
  pile: 16,
  /** A loop of unknown length that piles up mappings is left after at most this many, or at its bound. */
  samplePile: 3,
  /** Local mappings that are followed beyond the nesting limit. */
  excessNesting: 8,
  /** The precise passes run a loop round by round if it has this few left, up to `inAll` in one function. */
  unrolling: { most: 16, inSmallFunction: 64, inAll: 100 },
  /** After this many, a loop counts as settled for one mapping state. */
  widenings: 12,
  preemptDepth: 4,
  facts: 64,
  cells: 128,
  /** Characters in a term's key. */
  termSize: 200,
  /** For each path that a pass keeps apart, the summaries after which constants are no longer told apart. */
  contexts: { perCall: 3, perFunction: 6, perRecursion: 32 },
  /** Blocks in a callee, above which the first pass tells it only those members that guard its mappings. */
  smallFunction: 24,
  /**
   * How far C calls are followed into code that cannot reach the API. A call costs `direct` if it gets a
   * local address or may sleep under an atomic one, and `indirect` if it only gets near a mapping.
   */
  bystanders: { allowance: 5, direct: 1, indirect: 3, stepsPerCall: 1500 },
  /** Ways to reach one fault that a summary keeps for its callers to try. */
  witnesses: 6,
} as const;
