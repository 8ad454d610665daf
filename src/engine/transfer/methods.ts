/** The built-in methods of addresses, arrays and collections. */
import type { BuiltInMethod } from "../../api/javascript.js";
import { checkAccess } from "../checkers/use.js";
import { LIMITS } from "../limits.js";
import { REASONS } from "../reasons.js";
import type { Invocation } from "../state/context.js";
import { giveUp } from "../state/give-up.js";
import { isGlobal, mappingsReachedBy, Reach } from "../state/reach.js";
import type { State } from "../state/state.js";
import { add, subtract } from "../symbolic/linear.js";
import { LENGTH, NULL, ONE, ZERO, atom, cell, number, operation, unknown } from "../symbolic/make.js";
import { mayBeAddress } from "../symbolic/operators.js";
import { resolve } from "../symbolic/path-condition.js";
import { between } from "../symbolic/range.js";
import { anchorOf, isLiteral, type Term } from "../symbolic/term.js";
import { isolateElement, newObject, overwrite, placeOf, read, store, write } from "./memory.js";

/** For what `values` lead to, where a container moves it in a way that is not followed. */
export function giveUpContents(invocation: Invocation, values: readonly Term[]): void {
  giveUp(invocation, mappingsReachedBy(invocation.state, values), REASONS.container(invocation.call.site));
}

/** Gives the method's result, or undefined if what it does to this receiver is not known. */
export function callBuiltIn(
  invocation: Invocation,
  receiver: Term,
  method: Exclude<BuiltInMethod, { kind: "defer" }>,
): Term | undefined {
  const { state, args } = invocation;
  const first = args[0] ?? ZERO;
  const second = args[1] ?? NULL;
  const length = (): Term => resolve(read(state, cell(receiver, LENGTH)), state.facts);
  const carriesMapping = (value: Term): boolean => mappingsReachedBy(state, [value]).length > 0;

  switch (method.kind) {
    case "access":
      return mayBeAddress(receiver) ? accessThrough(invocation, receiver, method.bytes) : undefined;
    case "add":
      if (mayBeAddress(receiver)) return add(receiver, first);
      return carriesMapping(first) ? push(invocation, receiver, length()) : unknown();
    case "push":
      return push(invocation, receiver, length());
    case "pop": {
      if (length() === ZERO) return NULL;
      const last = placeOf(state, receiver, subtract(length(), ONE));
      isolateElement(invocation, last);
      const value = read(state, last);
      write(invocation, last, NULL);
      write(invocation, cell(receiver, LENGTH), last.index);
      return value;
    }
    case "at": {
      const isFromEnd = first.kind === "number" && first.value < 0;
      return read(state, placeOf(state, receiver, isFromEnd ? add(length(), first) : first));
    }
    case "get":
      return read(state, placeOf(state, receiver, first));
    case "set":
      if (!carriesMapping(second)) return undefined;
      // A map of the function's own may be walked in ways that are not followed.
      if (anchorOf(receiver).kind === "object") giveUpContents(invocation, [second]);
      else store(invocation, placeOf(state, receiver, first), second);
      return receiver;
    case "remember": {
      const place = placeOf(state, receiver, first);
      const matters = isLiteral(place.index) || state.isWritten(place) || !isPlainData(state, second);
      if (matters) store(invocation, place, second);
      return NULL;
    }
    case "join":
      return operation("promise", [unknown()]);
    case "adopt":
      giveUpContents(invocation, [first]);
      return first;
    case "inspect":
      return unknown();
    case "shift":
    case "unshift":
    case "reorder":
      if (method.kind === "unshift" && isGlobal(receiver)) return push(invocation, receiver, length());
      return rearrange(invocation, receiver, method, length());
  }
}

function accessThrough(invocation: Invocation, address: Term, bytes: number | undefined): Term {
  const { state, args, call } = invocation;
  const offset = args[0] ?? ZERO;
  const second = args[1];
  const isWrite = call.callee.name.startsWith("write");
  const size = isWrite ? second && read(state, cell(second, LENGTH)) : second;
  checkAccess(invocation, add(address, offset), bytes ? number(bytes) : size);
  if (isWrite) overwrite(state, address);
  if (isWrite) return unknown();
  if (bytes) return operation("pure", [atom("named", call.callee.name), address, offset]);
  const copy = unknown();
  if (size) state.put(cell(copy, LENGTH), size);
  return copy;
}

/** An object with no mapping or function in it. A loop that collects them would never settle. */
function isPlainData(state: State, value: Term): boolean {
  if (value.kind !== "object") return false;
  const reach = new Reach(state, [value]);
  return reach.mappings().length === 0 && !reach.cells.some((held) => held.value.kind === "closure");
}

function push(invocation: Invocation, array: Term, length: Term): Term {
  const { state, args } = invocation;
  args.forEach((value, n) => {
    const kept = length.kind === "number" || !isPlainData(state, value) ? value : unknown();
    store(invocation, placeOf(state, array, add(length, number(n))), kept);
  });
  const grown = add(length, number(args.length));
  write(invocation, cell(array, LENGTH), grown);
  return grown;
}

/** Of a part of an array, only the most that its length can be is followed. */
function sliceOf({ state, args: [start, end] }: Invocation): Term | undefined {
  const most = start && end && subtract(end, start);
  if (most?.kind !== "number" || most.value < 0) return undefined;
  const slice = unknown();
  state.suppose(cell(slice, LENGTH), between(0, most.value));
  return slice;
}

function rearrange(
  invocation: Invocation,
  array: Term,
  method: BuiltInMethod,
  length: Term,
): Term | undefined {
  const { state, args, call } = invocation;
  const isPartial = method.kind === "reorder" && args.length > 0;
  if (length.kind !== "number" || length.value > LIMITS.cells || isPartial) {
    giveUpContents(invocation, [array, ...args]);
    return isPartial ? sliceOf(invocation) : undefined;
  }
  const elements = Array.from({ length: length.value }, (_, n) => read(state, cell(array, number(n))));
  const fill = (target: Term, values: readonly Term[]): Term => {
    values.forEach((value, n) => write(invocation, cell(target, number(n)), value));
    write(invocation, cell(target, LENGTH), number(values.length));
    return target;
  };
  if (method.kind === "unshift") return read(state, cell(fill(array, [...args, ...elements]), LENGTH));
  if (method.kind === "reorder") {
    return fill(
      method.copies ? newObject(state, call, undefined, [array]) : array,
      method.reverses ? elements.reverse() : elements,
    );
  }
  state.erase(cell(array, number(length.value - 1)));
  fill(array, elements.slice(1));
  return elements[0] ?? NULL;
}
