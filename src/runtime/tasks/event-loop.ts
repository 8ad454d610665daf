import { createHook } from "node:async_hooks";
import { inheritedContext } from "./contexts.js";
import type { OutsideWork } from "./outside-work.js";

const requestOwners = new Map<number, OutsideWork>();
let watchers = 0;
let promiseCount = 0;

const hook = createHook({
  init(asyncId, type, _trigger, resource) {
    if (type === "PROMISE") return void promiseCount++;
    if (type === "TickObject") return;
    const run = inheritedContext()?.task.run;
    if (run?.isEndless !== false) return;
    if (run.outsideWork.start(asyncId, type, resource)) requestOwners.set(asyncId, run.outsideWork);
  },
  after(asyncId) {
    if (requestOwners.size === 0) return;
    requestOwners.get(asyncId)?.finish(asyncId);
    requestOwners.delete(asyncId);
  },
});

/** Credits each run with the timers and I/O that its tasks start. Gives the function that ends this. */
export function watchEventLoop(): () => void {
  if (watchers++ === 0) hook.enable();
  return () => {
    if (--watchers > 0) return;
    hook.disable();
    requestOwners.clear();
  };
}

/** Goes up with every `await` and `.then`, while the event loop is watched. */
export function promisesMade(): number {
  return promiseCount;
}
