/** The runtime's guards and `spin_trylock`, as the changes to the preemption and page-fault counts that they make. */
import type { ApiFunction } from "../../../api/effects.js";
import { RUNTIME_SECTIONS, type Section } from "../../../api/javascript.js";
import { text, UNKNOWN } from "../../../ir/builder.js";
import { DISPOSE, type Expression } from "../../../ir/ir.js";
import type { CallOutline, Lowering } from "./lowering.js";
import { object } from "./values.js";

function changeOf(name: string, { kind }: Section, change: 1 | -1): ApiFunction {
  return { kind: "api", name, effect: { kind, change } };
}

/** Undefined unless the call is a guard or an attempt to lock. */
export function lowerSection(lowering: Lowering, call: CallOutline): Expression | undefined {
  const { callee, site } = call;
  const section = callee.kind === "api" ? RUNTIME_SECTIONS.get(callee.name) : undefined;
  if (!section) return undefined;
  const start = (): Expression => lowering.call({ ...call, callee: changeOf(callee.name, section, 1) });
  if (section.how === "try") {
    const isTaken = lowering.hold(UNKNOWN);
    lowering.when(isTaken, start);
    return isTaken;
  }
  start();
  const guard = lowering.hold(object());
  lowering.store(
    guard,
    text(DISPOSE),
    { kind: "function", target: changeOf(callee.name, section, -1), captures: [] },
    site,
  );
  return guard;
}
