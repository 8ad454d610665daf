import { resolveOptions } from "../config/options.js";
import { Kernel } from "./kernel.js";
import { Run, callingContext } from "./run.js";
import type { Context } from "./task.js";

let endlessRun: Run | undefined;

/** The run that holds all code outside `machine.run`, on the default machine. */
export function defaultRun(): Run {
  return (endlessRun ??= new Run(new Kernel(resolveOptions({})), "endless"));
}

/** The context that the calling code runs in. Outside any run, that is on the default machine. */
export function currentContext(): Context<Run> {
  const context = callingContext();
  if (context?.isActive) return context;
  return (context?.task.run ?? defaultRun()).leftovers.standIn.context;
}
