import { checkForeignAwait, checkSleep } from "../checkers/sleep.js";
import type { TransferContext } from "../state/context.js";
import { unknown } from "../symbolic/make.js";
import { mayBeAddress } from "../symbolic/operators.js";
import { type Term, operandsIf } from "../symbolic/term.js";

/** Gives the value that the `await` or `yield` produces. */
export function suspend(context: TransferContext, awaited: Term | undefined): Term {
  const { frame, state } = context;
  checkSleep(context);
  state.hasWaited = true;
  for (const mapping of state.mappings)
    if (mapping.pendingUse) state.update(mapping, { pendingUse: undefined });
  const promised = awaited && operandsIf(awaited, "promise")?.[0];
  if (promised) return promised;

  frame.leavesScheduler = true;
  frame.unknownCalls++;
  checkForeignAwait(context);
  return awaited && (awaited.kind === "object" || mayBeAddress(awaited)) ? awaited : unknown();
}
