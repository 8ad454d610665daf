import type { Obstacle } from "../../src/engine/report.js";

interface ObstacleWording {
  /** Ends the message, and is the note at the obstacle. */
  readonly fact: string;
  /** What to do before converting. */
  readonly remedy: string;
}

/** What keeps a deprecated mapping from becoming a local one. A message names the first that applies. */
export const OBSTACLES: Readonly<Record<Obstacle, ObstacleWording>> = {
  shared: {
    fact: "the address reaches another context",
    remedy: "share the page instead of its address, and let each context map it",
  },
  "handed-over": {
    fact: "the mapping outlives the function",
    remedy: "check that every caller unmaps it in the same context and in stack order",
  },
  await: {
    fact: "the mapping is live across an `await` or `yield`",
    remedy: "unmap before the wait and map again after it",
  },
  order: {
    fact: "the unmaps are not in the reverse order of mapping",
    remedy: "put the unmaps in the reverse order of mapping",
  },
  depth: {
    fact: "too many mappings would be live at once",
    remedy: "map one page at a time",
  },
  "page-address": {
    fact: "`page_address` relies on the mapping",
    remedy: "use the address that the map call gives in place of `page_address`",
  },
  "no-address": {
    fact: "no variable holds the address at the unmap",
    remedy: "keep the address in a variable that does not change until the unmap",
  },
  "unmapped-in-helper": {
    fact: "another function unmaps it",
    remedy: "find the other callers of the function that unmaps, which must change too",
  },
  "shared-unmap": {
    fact: "its unmap also serves another map call",
    remedy: "find the other map calls that share the unmap, which must change too",
  },
  unproven: {
    fact: "it is not proved to be unmapped correctly on every path",
    remedy: "mend any other finding on this mapping and check each path",
  },
  "user-copy": {
    fact: "a user copy relies on page faults being off",
    remedy: "put `pagefault_disable()` and `pagefault_enable()` around the copy",
  },
  "per-cpu": {
    fact: "shared or per-CPU state may rely on preemption being off",
    remedy: "put `preempt_disable()` and `preempt_enable()` around the code that needs them",
  },
  "unknown-call": {
    fact: "code that is out of sight may rely on it",
    remedy: "check that the call neither keeps the address nor looks it up by page",
  },
};
