/** Calls of functions that the API tables describe. */
import {
  type AccessEffect,
  type ApiFunction,
  type Effect,
  GFP_HIGHMEM_BIT,
  GFP_RECLAIM_BIT,
  PAGE_SIZE,
} from "../../api/effects.js";
import { apiCallsOf } from "../../ir/operands.js";
import { LIMITS } from "../limits.js";
import { assume, someFact } from "../values/facts.js";
import { add } from "../values/linear.js";
import { derivedFrom, hasBit, offsetInPage, possibleBases } from "../values/operators.js";
import { exactly } from "../values/range.js";
import {
  type Term,
  NULL,
  ZERO,
  atom,
  number,
  operandsIf,
  operation,
  same,
  traitsOf,
  unknown,
} from "../values/term.js";
import { access, overwrite } from "./access.js";
import { fill } from "./aggregates.js";
import { checkSpan } from "./bounds.js";
import type { Invocation, Outcome } from "./deed.js";
import { checkSlots, map } from "./map.js";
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
  if (
    !("mapping" in effect) ||
    !state.stack().some(({ kind, isInherited }) => kind === "atomic" && isInherited)
  )
    return false;
  return apiCallsOf(frame.fn).some(
    ({ effect: other }) => other.kind === effect.kind && other.mapping === "atomic",
  );
}

function isSearchInPage({ state, args: [start] }: Invocation, effect: Effect): boolean {
  return effect.kind === "access" && effect.operation === "search" && !!start && !!state.mappingAt(start);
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

function allocate(invocation: Invocation, effect: Extract<Effect, { kind: "allocate" }>): Term {
  const { state, args, call } = invocation;
  const flags = args[effect.flags] ?? unknown();
  if (hasBit(flags, GFP_RECLAIM_BIT)) sleep(invocation);
  if (!effect.givesPage) return unknown({ allocated: "memory" });

  const page = unknown({
    allocated: "page",
    highmem: hasBit(flags, GFP_HIGHMEM_BIT) ? call.site : undefined,
  });
  const order = effect.order === undefined ? undefined : args[effect.order];
  if (order?.kind === "number") {
    const size = exactly(PAGE_SIZE * 2 ** order.value);
    state.learn(assume(state.facts, operation("folio-size", [page]), size) ?? state.facts);
  }
  return page;
}

function accessBytes(invocation: Invocation, { pointers, length, operation: kind }: AccessEffect): Term {
  const { frame, state, trail, args, call } = invocation;
  const bytes = length && ("bytes" in length ? number(length.bytes) : args[length.argument]);
  const operands = pointers.flatMap((position) => args[position] ?? []);
  for (const pointer of operands) access(invocation, pointer, bytes);
  if (kind === "user-copy") frame.obstruct(state, trail, "user-copy", state.live("atomic"));

  const [destination] = args;
  if (kind === "search")
    return destination && state.mappingAt(destination) ? add(destination, unknown()) : derivedFrom(operands);
  if (kind && destination) {
    overwrite(state, destination);
    forgetOutputs({ ...invocation, args: [destination] });
  }
  if (!frame.semantics.hasPointers) return unknown();
  if (destination && isZeroingOfWhole(invocation, kind, destination)) fill(state, destination, ZERO);
  if (destination && (kind === "copy" || kind === "fill")) return destination;
  return call.mayAlias ? derivedFrom(operands) : unknown();
}

/** `memset(holder, 0, sizeof(*holder))`: the size of a structure is a name, as its layout is not known. */
function isZeroingOfWhole(
  { args: [, byte, size] }: Invocation,
  kind: AccessEffect["operation"],
  holder: Term,
): boolean {
  return (
    kind === "fill" && byte?.key === ZERO.key && size?.kind === "named" && possibleBases(holder).length === 0
  );
}

/** The old address may or may not be the new one, so it is neither stale nor good to unmap. */
function remap(invocation: Invocation, address: Term): Term {
  const { state } = invocation;
  access(invocation, address);
  const mapping = state.mappingAt(address);
  return mapping ? add(mapping.base, offsetInPage(unknown())) : address;
}

function pageAddress({ frame, state, trail }: Invocation, page: Term): Term {
  const mapping = state.live("kmap").findLast((live) => same(live.page, page));
  frame.obstruct(state, trail, "page-address", state.live("kmap"));
  if (mapping) return mapping.base;

  const { highmem } = traitsOf(page);
  const wasAsked = someFact(
    state.facts,
    ({ term }) => !!operandsIf(term, "answer")?.some((t) => same(t, page)),
  );
  const mayBeMapped = state.live("kmap").some((live) => !traitsOf(live.page).allocated);
  if (highmem && !wasAsked && !mayBeMapped && state.untracked.length === 0) {
    frame.observe(state, trail, { kind: "highmem-address", allocation: highmem });
  }
  return operation("direct-address", [page]);
}
