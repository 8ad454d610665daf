/** Fits V8 to a process that does one job and ends. The plugin and `analyze()` leave their host as it is. */
import { setFlagsFromString } from "node:v8";

const FLAGS = [
  // Optimising the C grammar's lexer takes longer than checking a file, and the exit waits for it.
  "--wasm-tiering-budget=2000000000",
  // By default the heap may grow to four times what is live.
  "--heap-growing-percent=40",
  // The checker has many warm functions and no hot one: optimising each more cheaply gets all done sooner.
  "--max-inlined-bytecode-size-cumulative=200",
  // What the first files keep would teach V8 to put the data of all later ones straight into the old heap.
  "--no-allocation-site-pretenuring",
];

/** Call it after the imports: Node's own modules load slowly once a flag has changed. */
export function tuneV8(): void {
  for (const flag of FLAGS) setFlagsFromString(flag);
}
