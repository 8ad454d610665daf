import type { Site } from "../../ir/source.js";
import { checkExit } from "../checkers/leak.js";
import { checkReturned, relayPendingUses } from "../checkers/use.js";
import type { Frame } from "../state/frame.js";
import { RESULT, type State } from "../state/state.js";
import type { Term } from "../symbolic/term.js";

/** Turns `state` into one of the function's outcomes. Without a `result`, it threw. */
export function leave(frame: Frame, state: State, result: Term | undefined, exit: Site): void {
  const context = { frame, state, trace: frame.at(exit) };
  if (result) checkReturned(context, result);
  relayPendingUses(context);
  state.variables = result ? [{ id: RESULT, value: result }] : [];
  checkExit(context);
}
