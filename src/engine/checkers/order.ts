/**
 * Local mappings form a stack. An unmap from under a newer one is reported only once that newer one is
 * unmapped or handed on: if it leaks instead, the leak is the mistake.
 */
import { isStacked } from "../../api/effects.js";
import type { TransferContext } from "../state/context.js";
import { implicate, reportFault } from "../state/give-up.js";
import type { Mapping } from "../state/mapping.js";

/** The unmap that overtook `mapping` is a fault, now that `mapping` has turned out not to leak. */
export function reportOvertaking(context: TransferContext, mapping: Mapping): void {
  if (!mapping.overtakenBy) return;
  const { trace, history, released } = mapping.overtakenBy;
  reportFault({ ...context, trace }, { kind: "order", mapping: released, later: mapping }, { history });
}

/** `released` is about to leave the stack. `isSeen` picks the mappings whose order is this function's to check. */
export function checkOrder(
  context: TransferContext,
  released: Mapping,
  isSeen: (mapping: Mapping) => boolean = ({ owner }) => owner !== "frame",
): void {
  const { state, trace } = context;
  if (released.overtakenBy) return reportOvertaking(context, released);
  if (!isStacked(released.kind)) return;
  const stack = state.stack();
  const position = stack.findIndex(({ base }) => base === released.base);
  const later = position < 0 ? [] : stack.slice(position + 1).filter(isSeen);
  // The newer one may be given up on before it shows which of the two was wrong.
  if (later.length > 0) implicate(context, [released], "follow");
  for (const other of later) {
    if (!other.overtakenBy) state.update(other, { overtakenBy: { trace, history: state.history, released } });
  }
}
