/** The API functions that read or write through an address. */
import type { AccessEffect, Effect } from "../../api/effects.js";
import { add } from "../values/linear.js";
import { ZERO, number, unknown } from "../values/make.js";
import { derivedFrom, mayBeAddress } from "../values/operators.js";
import type { Term } from "../values/term.js";
import { access, overwrite } from "./access.js";
import { fill } from "./aggregates.js";
import type { Invocation } from "./deed.js";
import { forgetOutputs } from "./unseen.js";

export function isSearchInPage({ state, args: [start] }: Invocation, effect: Effect): boolean {
  return effect.kind === "access" && effect.operation === "search" && !!start && !!state.mappingAt(start);
}

export function accessBytes(
  invocation: Invocation,
  { pointers, length, operation: kind }: AccessEffect,
): Term {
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
  return kind === "fill" && byte === ZERO && size?.kind === "named" && !mayBeAddress(holder);
}
