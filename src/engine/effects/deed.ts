import type { Call } from "../../ir/ir.js";
import type { Frame } from "../paths/frame.js";
import type { State } from "../paths/state.js";
import type { Trail } from "../report.js";
import type { Term } from "../values/term.js";

/** Something that happens on one path, at one place. Effects change `state` in place. */
export interface Deed {
  readonly frame: Frame;
  readonly state: State;
  readonly trail: Trail;
}

/** A call whose operands have been evaluated. */
export interface Invocation extends Deed {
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
