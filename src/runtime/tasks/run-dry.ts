import { realTime } from "../base/real-time.js";

const listeners = new Set<() => void>();

/**
 * Calls `listener` if the event loop runs out of work, the only proof that a promise of the user's own will
 * never settle. Gives the function that cancels this.
 */
export function whenNodeRunsDry(listener: () => void): () => void {
  if (listeners.size === 0) process.on("beforeExit", callNewest);
  listeners.add(listener);
  return () => remove(listener);
}

function remove(listener: () => void): void {
  if (listeners.delete(listener) && listeners.size === 0) process.off("beforeExit", callNewest);
}

/** One at a time, since an outer run may only be waiting for an inner one. */
function callNewest(): void {
  const listener = [...listeners].at(-1)!;
  remove(listener);
  listener();
  realTime.setImmediate(() => undefined); // Node then asks again before it exits.
}
