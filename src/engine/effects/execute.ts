import type { Call, Expression, Instruction } from "../../ir/ir.js";
import type { Frame } from "../paths/frame.js";
import { mappingsReachedBy } from "../paths/reach.js";
import type { State } from "../paths/state.js";
import type { Term } from "../values/term.js";
import { copy } from "./aggregates.js";
import { assign, evaluate, storeAt } from "./evaluate.js";
import { suspend } from "./scheduling.js";

/** Runs an instruction that has one outcome and needs no summary. */
export function execute(frame: Frame, state: State, instruction: Exclude<Instruction, Call>): void {
  const valueOf = (expression: Expression): Term => evaluate(frame, state, expression);
  switch (instruction.kind) {
    case "assign":
      return assign(frame, state, instruction.variable, valueOf(instruction.value));
    case "store":
      return storeAt(frame, state, instruction.place, instruction.value, instruction.site);
    case "copy": {
      const { to, from, site } = instruction;
      return copy({ frame, state, trail: frame.at(site) }, valueOf(to), valueOf(from));
    }
    case "await": {
      const awaited = instruction.value && valueOf(instruction.value);
      const value = suspend({ frame, state, trail: frame.at(instruction.site) }, awaited);
      if (instruction.result !== undefined) assign(frame, state, instruction.result, value);
      return;
    }
    case "leave":
      state.exit = instruction.site;
      return;
    case "abandon": {
      const mappings = mappingsReachedBy(state, instruction.values.map(valueOf));
      return frame.abandon(state, frame.at(frame.fn.site), mappings);
    }
  }
}
