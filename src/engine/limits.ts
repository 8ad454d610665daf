/** Every bound of the engine. None is on the size of a callee or the depth of calls. */
export const LIMITS = {
  /** How many helpers may pass a cursor on before the one that moves it. */
  cursorPasses: 3,
  // Past this, the function is skipped and its mappings are unverified.
  /** A step is one state entering a block or leaving a call. Callees have steps of their own. */
  steps: { fixed: 1500, perBlock: 25 },
  /** The same for a C function that never maps, where a caller falls back on its effect summary. */
  auxiliarySteps: { fixed: 200, perBlock: 6 },

  // Past these, the mappings concerned are unverified.
  /** Steps of the first pass, callees included, above which a mere suspicion is not looked into. */
  stepsToClear: 600,
  /** The same, above which a fault counts only if a sample of the paths confirms it. */
  stepsToConfirm: 4000,
  /** Property states in which a function may end. */
  outcomes: 8,
  /** The same for a C function that never maps, above which an address that it has stored is not followed. */
  outcomesOfKeeper: 3,
  /** Members between a parameter and the `kmap` or `vmap` address that a C function hands over through it. */
  handOverDepth: 2,
  /** Callers in other files of a C function that leaves a mapping in their structure. */
  usersOfKeeper: 96,
  /** Property states at one point of a function. */
  propertyStates: 32,
  /** Property states at one point of a C function, above which only one member of a cursor is followed. */
  statesWithPositions: 5,
  /** More of them at a loop's head, after which the mappings of one more call are given up on. */
  furtherLoopStates: 8,
  /** Rounds in which a loop may widen one property state. */
  widenings: 24,
  /** Live mappings from one call in a loop, where they do not form an array segment. */
  loopMappings: 3,
  /** Segments of the array that one call has filled. */
  segments: 4,
  /** Property states at a loop's head, after which unmapped addresses in memory are forgotten. */
  statesWithStaleCells: 8,
  /** Functions in other files that one call may lead to. In a kernel, some calls lead to nearly all of it. */
  farCallees: 40,
  /** The same, counting each twin and each static helper of theirs. */
  farBodies: 80,
  /** Blocks in the loops of code that never maps and stores an address. With more, its effect summary has to do. */
  blocksInLoops: 64,
  /** How often a function may be under way at once, each time in another calling context. */
  reentries: 17,

  // Past these, a state knows less. That can add paths, but loses none.
  facts: 48,
  cells: 128,
  /** Cells of a C callee, above which its caller takes on only those that it has a use for. */
  cellsOfCallee: 8,
  preemptDepth: 4,
  /** Rounds of a loop in which the range of an input keeps its bounds. */
  roundsBeforeWidening: 3,
  /** Terms that a value is made of. */
  termSize: 28,
  /** Single values that a range leaves out. */
  rangeExceptions: 8,
  /** Constants that a merged value remembers. */
  mergedConstants: 8,
  /** States after a call, above which they are merged at once. */
  statesAfterCall: 8,
  /** Ways to one event that a summary keeps apart for its callers. */
  witnesses: 4,
  /** How many facts are combined to compare two indices. */
  proofDepth: 2,
  /** A loop is run round by round if it has this few left, and at most `inAll` times. A short function affords more. */
  unrolling: { rounds: 16, inAll: 100, short: { blocks: 24, rounds: 64 } },

  // Past these, a finding that no verdict speaks of may be missed.
  /** Accesses whose bounds a summary leaves to its callers. */
  openAccesses: 12,
  /** Released `kmap` mappings that are remembered by their page alone. */
  retiredMappings: 4,

  // These shorten the notes of a finding.
  /** Steps at each end of a way into helpers. */
  traceEnds: 6,
  decisions: 2,
  /** Decisions that are walked back to find where two paths parted. */
  historyWalk: 64,
} as const;
