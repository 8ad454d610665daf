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
  stored: {
    fact: "the address is stored where another context may find it",
    remedy: "check that only this task uses the stored address",
  },
  "other-context": {
    fact: "work that goes to another context may rely on it",
    remedy: "check that the other context neither looks the address up by page nor has to wait for the unmap",
  },
  interleaved: {
    fact: "it is live across a wait, and its function runs side by side with other code of the task",
    remedy: "unmap before the wait and map again after it, or await each call in turn",
  },
  "same-page": {
    fact: "its page is mapped twice, and each address lasts until the last `kunmap`",
    remedy: "map the page once",
  },
  pins: {
    fact: "a local mapping would keep the task on a CPU that may go offline",
    remedy: "unmap before the CPU goes offline or online",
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
  "looked-up": {
    fact: "another context may run under it, and look its address up by page",
    remedy: "check that no other context asks for the address of this page",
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
    fact: "its unmap also serves a mapping that cannot be converted with it",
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
  "takes-over": {
    fact: "it keeps preemption or page faults off after another protection has ended",
    remedy: "end the other protection after the unmap",
  },
  "explicit-twin": {
    fact: "where nothing is mapped, the same code runs with preemption or page faults turned off",
    remedy: "turn them off for the mapped case too",
  },
  assembly: {
    fact: "inline assembly runs while it is live",
    remedy: "check that the assembly does not depend on the kind of mapping",
  },
  "stand-in": {
    fact: "a function or macro that runs under it may be another one in some configuration or architecture",
    remedy: "check every definition of what runs under the mapping",
  },
  overridable: {
    fact: "a method that runs under it can be overridden",
    remedy: "check every implementation of the method, or make it private",
  },
  assumed: {
    fact: "it is verified only on an assumption",
    remedy: "check the assumption, which the JSON report gives under `mappings`",
  },
  "unknown-call": {
    fact: "code that is out of sight may rely on it",
    remedy: "check that the call neither keeps the address nor looks it up by page",
  },
};
