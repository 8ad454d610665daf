/** The API functions that read or write through an address. */
import type { AccessEffect, Effect } from "../../api/effects.js";
import { checkSleep } from "../checkers/sleep.js";
import { checkAccess } from "../checkers/use.js";
import type { Invocation } from "../state/context.js";
import { add } from "../symbolic/linear.js";
import { ZERO, number, unknown } from "../symbolic/make.js";
import { derivedFrom, mayBeAddress } from "../symbolic/operators.js";
import type { Term } from "../symbolic/term.js";
import { fill } from "./aggregates.js";
import { overwrite } from "./memory.js";
import { forgetOutputs } from "./unknown-call.js";

export function isSearchInPage({ state, args: [start] }: Invocation, effect: Effect): boolean {
  return effect.kind === "access" && effect.operation === "search" && !!start && !!state.mappingAt(start);
}

export function accessBytes(
  invocation: Invocation,
  { pointers, length, operation: kind }: AccessEffect,
): Term {
  const { frame, state, args, call } = invocation;
  const bytes = length && ("bytes" in length ? number(length.bytes) : args[length.argument]);
  const operands = pointers.flatMap((position) => args[position] ?? []);
  for (const pointer of operands) checkAccess(invocation, pointer, bytes);
  // Where page faults are off, a user copy fails instead of sleeping.
  if (kind === "user-copy" && state.pagefaults === 0 && state.live("atomic").length === 0)
    checkSleep(invocation);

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
  return kind === "fill" && byte === ZERO && size?.kind === "named" && !mayBeAddress(holder);
}
