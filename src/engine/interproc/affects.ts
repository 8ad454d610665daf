/** Whether a function's callers can go wrong through it, even if they give it no mapping. */
import type { IrFunction } from "../../ir/ir.js";
import { callsOf } from "../../ir/operands.js";
import { type Observation, isFault, isUpToCaller } from "../state/events.js";
import { type Mapping, isOwn } from "../state/mapping.js";
import { RESULT, type State } from "../state/state.js";
import { type Term, isFromCaller, someSubterm } from "../symbolic/term.js";
import type { Summary } from "./summary.js";

/** An unmapped address counts only where the caller is likely to look: in the result, or in what it passed. */
function handsOver(outcome: State): boolean {
  const inReach = outcome.cells.filter(({ place }) => ["symbol", "object"].includes(place.base.kind));
  const values = [outcome.variable(RESULT), ...inReach.map(({ value }) => value)];
  const isShown = (mapping: Mapping): boolean =>
    values.some((value) => value && outcome.mappingAt(value) === mapping);
  return outcome.mappings.some(
    (mapping) => isOwn(mapping) && !mapping.isSettled && (!mapping.release || isShown(mapping)),
  );
}

function callsBack(fn: IrFunction): boolean {
  return callsOf(fn).some(
    ({ callee }) =>
      callee.kind === "value" && callee.value.kind === "variable" && fn.parameters.includes(callee.value.id),
  );
}

/** What is unmapped through a caller's structure is found from the mapping's maker downwards. */
function isPassedDirectly(argument: Term): boolean {
  return (
    isFromCaller(argument) &&
    !someSubterm(argument, (part) => part.kind === "cell" && part.anchor.kind !== "global")
  );
}

function dependsOnCaller({ event, doubt, blame }: Observation): boolean {
  if (event.kind === "callers-unmap")
    return event.effect.mapping !== "vmap" && isPassedDirectly(event.argument);
  if (!isFault(event)) return false;
  return blame === "callers" || isUpToCaller(doubt);
}

export function affectsCaller({ entry, outcomes, observations, mapCalls }: Summary): boolean {
  return (
    outcomes.some(handsOver) ||
    observations.some(dependsOnCaller) ||
    (mapCalls.size > 0 && callsBack(entry.fn))
  );
}
