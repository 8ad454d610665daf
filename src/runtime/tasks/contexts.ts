import { AsyncLocalStorage } from "node:async_hooks";
import type { Context } from "./task.js";

/** For code that starts before its machine is known. It runs in whatever `target` is at the time. */
export class LateContext {
  constructor(public target: Context | undefined) {}
}

/** Follows code across `await`, which is what lets machines run side by side. */
const contexts = new AsyncLocalStorage<Context | LateContext>();

export function runInContext<T>(context: Context | LateContext, fn: () => T): T {
  return contexts.run(context, fn);
}

/** The context that the calling code was started in. It may have ended since. */
export function inheritedContext(): Context | undefined {
  const context = contexts.getStore();
  return context instanceof LateContext ? context.target : context;
}
