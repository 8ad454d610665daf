/** Calls of functions that the API tables describe. */
import type { ApiFunction, Effect } from "../../api/effects.js";
import { apiCallsOf } from "../../ir/operands.js";
import { LIMITS } from "../limits.js";
import { add } from "../values/linear.js";
import { NULL, atom, number, operation, unknown } from "../values/make.js";
import { offsetInPage } from "../values/operators.js";
import type { Term } from "../values/term.js";
import { access } from "./access.js";
import { checkSpan } from "./bounds.js";
import { accessBytes, isSearchInPage } from "./bytes.js";
import type { Invocation, Outcome } from "./deed.js";
import { checkSlots, map } from "./map.js";
import { allocate, pageAddress } from "./pages.js";
import { isAtomic, sleep } from "./scheduling.js";
import { unmap } from "./unmap.js";
import { forgetOutputs } from "./unseen.js";

/** Handing work to another context takes summaries, so it is not done here. */
export type ImmediateEffect = Exclude<Effect, { kind: "defer" }>;

export function callApi(invocation: Invocation, api: ApiFunction, effect: ImmediateEffect): Outcome[] {
  const { frame, state } = invocation;
  // A wrong `kunmap` ends the atomic section that it was meant to end before it can sleep in it.
  const sleeps = api.sleeps && !isChosenByMode(invocation, effect);
  if (sleeps && effect.kind !== "unmap") sleep(invocation);
  const mayFail = effect.kind === "map" ? effect.mayFail : isSearchInPage(invocation, effect);
  const failure = mayFail ? [{ state: state.clone(), result: NULL }] : [];
  const value = perform(invocation, api.name, effect);
  if (sleeps && effect.kind === "unmap") sleep(invocation);

  const isPromise = api.sleeps === "blocks" && frame.semantics.hasExceptionsAndPromises;
  return [{ state, result: isPromise ? operation("promise", [value]) : value }, ...failure];
}

/** A helper that has both `kmap` and `kmap_atomic` to choose from is taken to be told which suits its caller. */
function isChosenByMode({ frame, state }: Invocation, effect: Effect): boolean {
  if (!("mapping" in effect)) return false;
  const isCallerAtomic = state.stack().some(({ kind, isInherited }) => kind === "atomic" && isInherited);
  if (!isCallerAtomic) return false;
  return apiCallsOf(frame.fn).some(
    ({ effect: other }) => other.kind === effect.kind && other.mapping === "atomic",
  );
}

function perform(invocation: Invocation, name: string, effect: ImmediateEffect): Term {
  const { frame, state, trail, args, call } = invocation;
  const argument = (position: number): Term => args[position] ?? unknown();
  switch (effect.kind) {
    case "map":
      return map(invocation, effect);
    case "unmap":
      unmap(invocation, effect, argument(effect.argument));
      return NULL;
    case "remap":
      return remap(invocation, argument(effect.argument));
    case "access":
      return accessBytes(invocation, effect);
    case "page-helper":
      for (const operand of args) access(invocation, operand);
      checkSlots(invocation, effect.slots);
      if (effect.span) checkSpan(invocation, argument(effect.span[0]), argument(effect.span[1]));
      return unknown();
    case "preempt":
      state.preemption =
        effect.change > 0
          ? [...state.preemption, call.site].slice(0, LIMITS.preemptDepth)
          : state.preemption.slice(0, -1);
      return NULL;
    case "allocate":
      return allocate(invocation, effect);
    case "page-address":
      return pageAddress(invocation, argument(0));
    case "folio-size":
    case "folio-pages":
      return operation(effect.kind, [argument(0)]);
    case "offset-in-page":
      return offsetInPage(argument(0));
    case "pure":
      return effect.samePage
        ? operation("same-page", args)
        : operation("answer", [atom("named", name), ...args]);
    case "is-vmap": {
      const kind = state.mappingAt(argument(0))?.kind;
      return kind ? number(Number(kind === "vmap")) : operation("answer", [atom("named", name), ...args]);
    }
    case "asks-context":
      return isAtomic(frame, state) ? number(effect.whenAtomic) : unknown();
    case "per-cpu":
      frame.obstruct(state, trail, "per-cpu", state.live("atomic"));
      return unknown();
    case "none":
      forgetOutputs(invocation);
      return unknown();
  }
}

/** The old address may or may not be the new one, so it is neither stale nor good to unmap. */
function remap(invocation: Invocation, address: Term): Term {
  const { state } = invocation;
  access(invocation, address);
  const mapping = state.mappingAt(address);
  return mapping ? add(mapping.base, offsetInPage(unknown())) : address;
}
