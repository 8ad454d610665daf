import type { Call } from "../../ir/ir.js";
import type { Trace } from "../report.js";
import type { Term } from "../symbolic/term.js";
import type { Frame } from "./frame.js";
import type { State } from "./state.js";

/** One path at one place. Transfer functions and checkers change `state` in place. */
export interface TransferContext {
  readonly frame: Frame;
  readonly state: State;
  readonly trace: Trace;
}

/** A call whose operands have been evaluated. */
export interface Invocation extends TransferContext {
  readonly call: Call;
  readonly receiver: Term | undefined;
  readonly args: readonly Term[];
}

export function operandsOf({ receiver, args }: Invocation): readonly Term[] {
  return receiver ? [receiver, ...args] : args;
}

/** One way in which a call ends. */
export interface Outcome {
  readonly state: State;
  /** Absent if it threw. */
  readonly result?: Term;
}
