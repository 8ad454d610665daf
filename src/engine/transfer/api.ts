/** Calls of functions that the API tables describe. */
import type { ApiFunction, Effect } from "../../api/effects.js";
import { checkHelperSpan } from "../checkers/bounds.js";
import { checkSlots } from "../checkers/nesting.js";
import { checkSleep, isAtomic } from "../checkers/sleep.js";
import { checkAccess } from "../checkers/use.js";
import { LIMITS } from "../limits.js";
import type { Invocation, Outcome } from "../state/context.js";
import { add } from "../symbolic/linear.js";
import { NULL, atom, number, operation, unknown } from "../symbolic/make.js";
import { not, offsetInPage } from "../symbolic/operators.js";
import type { Term } from "../symbolic/term.js";
import { accessBytes, isSearchInPage } from "./bytes.js";
import { map } from "./map.js";
import { allocate, free, pageAddress } from "./pages.js";
import { forgetOutputs } from "./unknown-call.js";
import { unmap } from "./unmap.js";

/** Handing work to another context takes summaries, so it is not done here. */
export type ImmediateEffect = Exclude<Effect, { kind: "defer" }>;

export function callApi(invocation: Invocation, api: ApiFunction, effect: ImmediateEffect): Outcome[] {
  const { frame, state } = invocation;
  // A wrong `kunmap` ends the atomic section that it was meant to end before it can sleep in it.
  if (api.sleeps && effect.kind !== "unmap") checkSleep(invocation);
  const mayFail = effect.kind === "map" ? effect.mayFail : isSearchInPage(invocation, effect);
  const failure = mayFail ? [{ state: state.clone(), result: NULL }] : [];
  const value = perform(invocation, api.name, effect);
  if (api.sleeps && effect.kind === "unmap") checkSleep(invocation);

  const isPromise = api.sleeps === "blocks" && frame.semantics.hasExceptionsAndPromises;
  return [{ state, result: isPromise ? operation("promise", [value]) : value }, ...failure];
}

function perform(invocation: Invocation, name: string, effect: ImmediateEffect): Term {
  const { frame, state, args, call } = invocation;
  const argument = (position: number): Term => args[position] ?? unknown();
  switch (effect.kind) {
    case "map":
      return map(invocation, effect);
    case "unmap":
      unmap(invocation, effect, argument(effect.argument));
      if (effect.freesMemory) free(invocation, argument(effect.argument));
      return NULL;
    case "free":
      free(invocation, argument(effect.argument));
      return NULL;
    case "remap":
      return remap(invocation, argument(effect.argument));
    case "access":
      return accessBytes(invocation, effect);
    case "page-helper":
      for (const operand of args) checkAccess(invocation, operand);
      checkSlots(invocation, { count: number(effect.slots), live: [] });
      if (effect.span) checkHelperSpan(invocation, argument(effect.span[0]), argument(effect.span[1]));
      return unknown();
    case "preempt":
      state.preemption =
        effect.change > 0
          ? [...state.preemption, call.site].slice(0, LIMITS.preemptDepth)
          : state.preemption.slice(0, -1);
      return NULL;
    case "pagefault":
      state.pagefaults = Math.max(0, Math.min(state.pagefaults + effect.change, LIMITS.preemptDepth));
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
        : operation("pure", [atom("named", name), ...args]);
    case "is-vmap": {
      const kind = state.mappingAt(argument(0))?.kind;
      return kind ? number(Number(kind === "vmap")) : operation("pure", [atom("named", name), ...args]);
    }
    case "asks-context": {
      if (isAtomic(frame, state)) return number(effect.whenAtomic);
      const answer = operation("in-atomic", []);
      return effect.whenAtomic ? answer : not(answer);
    }
    case "per-cpu":
      return unknown();
    case "none":
      forgetOutputs(invocation);
      return unknown();
  }
}

/** The old address may or may not be the new one, so it is neither stale nor good to unmap. */
function remap(invocation: Invocation, address: Term): Term {
  const { state } = invocation;
  checkAccess(invocation, address);
  const mapping = state.mappingAt(address);
  return mapping ? add(mapping.base, offsetInPage(unknown())) : address;
}
