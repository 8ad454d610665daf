/** Whether a function's callers can go wrong through it. */
import type { IrFunction } from "../../ir/ir.js";
import { callsOf } from "../../ir/operands.js";
import { isInMember } from "../paths/reach.js";
import { type Mapping, type State, RESULT } from "../paths/state.js";
import type { FunctionReport } from "../report.js";
import type { Term } from "../values/term.js";
import type { Summary } from "./summary.js";

/** An unmapped address counts only where the caller is likely to look: in the result, or in what it passed. */
function handsOver(outcome: State): boolean {
  const inReach = outcome.cells.filter(({ place }) => ["symbol", "object"].includes(place.base.kind));
  const values = [outcome.variable(RESULT), ...inReach.map(({ value }) => value)];
  const isShown = (mapping: Mapping): boolean =>
    values.some((value) => value && outcome.mappingAt(value) === mapping);
  return outcome.mappings.some((mapping) => !mapping.isExcused && (!mapping.release || isShown(mapping)));
}

function keepsMapping(outcome: State): boolean {
  return outcome.mappings.some((mapping) => isInMember(outcome, mapping));
}

function callsBack(fn: IrFunction): boolean {
  return callsOf(fn).some(
    ({ callee }) =>
      callee.kind === "value" && callee.value.kind === "variable" && fn.parameters.includes(callee.value.id),
  );
}

function isReadFromMemory(term: Term): boolean {
  return term.kind === "cell" || term.operands.some(isReadFromMemory);
}

export function affectsCaller({ entry, outcomes, observations }: Summary): FunctionReport["affectsCaller"] {
  const handing = outcomes.filter(handsOver);
  if (handing.length > 0) return handing.some(keepsMapping) ? "keeps" : "passes";
  const unmapped = observations.flatMap(({ event }) =>
    event.kind === "callers-unmap" ? event.argument : [],
  );
  if (unmapped.length === 0)
    return observations.some(({ event }) => event.kind === "nesting") || callsBack(entry.fn)
      ? "depends"
      : undefined;
  return unmapped.every(isReadFromMemory) ? "keeps" : "passes";
}
