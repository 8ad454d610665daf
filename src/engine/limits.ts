/** The bounds that keep the analysis finite and fast. */
export const LIMITS = {
  // Past these, the function is skipped.
  shapesPerBlock: 600,
  steps: { fixed: 3000, perBlock: 50, perBlockOfCallee: 8 },

  // Past these, a state forgets or merges.
  facts: 64,
  cells: 128,
  preemptDepth: 4,
  /** Terms that a value is made of. */
  termSize: 28,
  /** States after a call, above which they are merged at once. */
  statesAfterCall: 8,
  /** Mappings that are followed beyond the nesting limit. */
  excessNesting: 24,

  // Loops.
  /** After this many, a loop counts as settled for one mapping state. */
  widenings: 12,
  /** The precise passes run a loop round by round if it has this few left, and at most `inAll` times. */
  unrolling: { most: 16, inSmallFunction: 64, inAll: 100 },
  /** Mapping states at a loop's head, after which unmapped addresses in fields are forgotten. */
  shapesWithStaleFields: 3,
  /** Mapping states at a loop's head, beyond the nesting limit, before its arrays are given up on. */
  shapesPerLoop: 20,
  /** Live `kmap` mappings from one call, and unmapped addresses in one array. */
  pile: 16,
  /** A loop of unknown length that piles up mappings is left after at most this many, or at its bound. */
  samplePile: 3,

  // Calls.
  /** Summaries after which constants are no longer told apart. A wider pass gets more. */
  contexts: { perCall: 3, perFunction: 6, perRecursion: 32 },
  /** Blocks in a callee, above which the cheap pass tells it only those members that guard its mappings. */
  smallFunction: 24,
  /**
   * How far C calls are followed into code that cannot reach the API. A call costs `direct` if it gets a
   * local address or may sleep under an atomic one, and `indirect` if it only gets near a mapping.
   */
  bystanders: { allowance: 5, direct: 1, indirect: 3, stepsPerCall: 1500 },
  /** Ways to reach one fault that a summary keeps for its callers to try. */
  witnesses: 6,
} as const;
