/** A call of code that is really out of sight: it has no body in the project, or is chosen in a way that cannot be seen. */
import { DISPOSE, type FunctionRef, type Target } from "../../ir/ir.js";
import { callsOf, definitionsOf } from "../../ir/operands.js";
import type { Effects } from "../effects/effects.js";
import { ASSUMPTIONS, REASONS } from "../reasons.js";
import { type Invocation, type Outcome, operandsOf } from "../state/context.js";
import { assumeFor, giveUp } from "../state/give-up.js";
import { isOwn } from "../state/mapping.js";
import { Reach } from "../state/reach.js";
import { type Repeats, callUnknown, callsParameter } from "../transfer/unknown-call.js";

function mayUnmap(target: Target): boolean {
  if (target.kind === "api") return target.effect.kind === "unmap";
  return definitionsOf(target).some(
    (body) =>
      body.kind === "unreadable" ||
      callsOf(body).some(
        ({ callee }) => callee.name === DISPOSE || (callee.kind === "api" && mayUnmap(callee)),
      ),
  );
}

/** A function that changes nothing gives the same answer twice. One that is out of sight is taken to. */
export function repeatsFor(invocation: Invocation, effects: Effects): Repeats {
  return (target) => {
    if (target && definitionsOf(target).length > 0) return effects.isPure(target);
    assumeFor(
      invocation,
      invocation.state.live(),
      ASSUMPTIONS.sameAnswer(target?.name ?? invocation.call.callee.name),
    );
    return true;
  };
}

export function callUnseen(invocation: Invocation, effects: Effects, target?: FunctionRef): Outcome[] {
  const { frame, state, call } = invocation;
  if (state.mappings.length > 0) {
    const { name } = call.callee;
    const operands = operandsOf(invocation);
    const reach = new Reach(state, operands);
    const given = reach.mappings();
    assumeFor(invocation, given, ASSUMPTIONS.borrows(name));
    assumeFor(invocation, state.live("atomic"), ASSUMPTIONS.doesNotSleep(name));
    if (frame.semantics.hasExceptionsAndPromises && !frame.options.assumeCallsThrow) {
      assumeFor(invocation, state.live(), ASSUMPTIONS.doesNotThrow(name));
    }
    if (callsParameter(invocation))
      for (const mapping of given.filter(isOwn)) state.update(mapping, { isLent: true });
    const values = given.length > 0 ? [...operands, ...reach.cells.map(({ value }) => value)] : [];
    if (values.some((value) => value.kind === "closure" && mayUnmap(value.head))) {
      giveUp(invocation, given, REASONS.unknownCallback(call.site));
    }
  }
  return callUnknown(invocation, target, repeatsFor(invocation, effects));
}
