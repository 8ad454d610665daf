/** How far calls are followed, and what becomes of those that are not. */
import { isStacked } from "../../api/effects.js";
import type { FunctionRef, IrFunction } from "../../ir/ir.js";
import { type Invocation, type Outcome, operandsOf } from "../effects/deed.js";
import { isAtomic } from "../effects/scheduling.js";
import { callUnseen, unmapsDirectly } from "../effects/unseen.js";
import { LIMITS } from "../limits.js";
import { isBystander } from "../paths/frame.js";
import { CHEAP, isPrecise } from "../paths/pass.js";
import type { Mapping } from "../paths/state.js";
import { possibleBases } from "../values/operators.js";
import { affectsCaller } from "./affects.js";
import { plainEntry } from "./projection.js";
import type { Resumable } from "./summary.js";

/** Negative if the callee is not worth exploring. Without an address, it matters if it sleeps or throws. */
export function allowanceFor(invocation: Invocation, target: FunctionRef, given: readonly Mapping[]): number {
  const { frame, state } = invocation;
  const { allowance, direct, indirect } = LIMITS.bystanders;
  if (target.mayReachApi()) return allowance;
  if (frame.semantics.hasExceptionsAndPromises && given.length + state.live().length > 0) return allowance;
  const getsAddress = operandsOf(invocation).some((operand) =>
    possibleBases(operand).some((base) => isStacked(state.mappingAt(base)?.kind ?? "vmap")),
  );
  if (getsAddress || isAtomic(frame, state)) return frame.entry.allowance - direct;
  // A predicate may repeat a test that the caller has made.
  const mayDecide = invocation.call.isCondition && isPrecise(frame.entry);
  return given.length > 0 || mayDecide ? frame.entry.allowance - indirect : -1;
}

/** With nothing mapped, a large C function that leaves nothing mapped is not worth exploring for each caller. */
export function* isIrrelevant({ frame, state }: Invocation, fn: IrFunction): Resumable<boolean> {
  const isIdle = state.live().length === 0 && !isAtomic(frame, state);
  if (!isIdle || !frame.semantics.hasPointers || fn.blocks.length <= LIMITS.smallFunction) return false;
  const alone = yield plainEntry(fn, CHEAP);
  return !!alone && !alone.skipped && !affectsCaller(alone);
}

/** A `vmap` area that is passed down further than calls are followed is usually being stored. */
function areasIn(mappings: readonly Mapping[]): Mapping[] {
  return mappings.filter(({ kind }) => kind === "vmap");
}

/** The callee has no body, or one that is too far away. */
export function callUnentered(
  invocation: Invocation,
  target: FunctionRef,
  given: readonly Mapping[],
): Outcome[] {
  const { frame, state, trail } = invocation;
  if (frame.semantics.hasPointers && target.mayReachApi()) frame.abandon(state, trail, given);
  else if (isBystander(frame.entry)) frame.abandon(state, trail, areasIn(given));
  return callUnseen(invocation);
}

/** The callee is a generator, is under way already, or is over its budget. */
export function callUnexplored(
  invocation: Invocation,
  target: FunctionRef,
  given: readonly Mapping[],
): Outcome[] {
  const { frame, state, trail, call } = invocation;
  const mayUnmap = target.mayReachApi() && (target.body()?.kind === "generator" || unmapsDirectly(target));
  frame.abandon(state, trail, mayUnmap ? given : areasIn(given));
  return callUnseen({ ...invocation, call: { ...call, mayAlias: true } });
}
