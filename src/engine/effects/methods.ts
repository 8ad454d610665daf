/** The built-in methods of addresses, arrays and collections. */
import type { BuiltInMethod } from "../../api/javascript.js";
import { LIMITS } from "../limits.js";
import { isGlobal, mappingsReachedBy } from "../paths/reach.js";
import { resolve } from "../values/facts.js";
import { add, subtract } from "../values/linear.js";
import { LENGTH, NULL, ONE, ZERO, atom, cell, number, operation, unknown } from "../values/make.js";
import { mayBeAddress } from "../values/operators.js";
import { between } from "../values/range.js";
import { type Term, anchorOf } from "../values/term.js";
import { access, checkUsable, overwrite } from "./access.js";
import type { Invocation } from "./deed.js";
import { newObject, placeOf, read, store, write } from "./memory.js";
import { release } from "./unmap.js";

/** The end of a `using` scope, which picks the right unmap by itself. */
export function dispose(invocation: Invocation, address: Term): void {
  const { frame, state, trail } = invocation;
  const mapping = state.mappingAt(address);
  if (!mapping) return frame.abandon(state, trail, mappingsReachedBy(state, [address]));
  if (!checkUsable(invocation, mapping, "unmap")) return;
  frame.observe(state, trail, { kind: "deprecated-unmap", mapping });
  release(invocation, mapping);
}

/** Gives the method's result, or undefined if what it does to this receiver is not known. */
export function callBuiltIn(
  invocation: Invocation,
  receiver: Term,
  method: Exclude<BuiltInMethod, { kind: "defer" }>,
): Term | undefined {
  const { frame, state, trail, args } = invocation;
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
      const value = read(state, last);
      write(state, last, NULL);
      write(state, cell(receiver, LENGTH), last.index);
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
      if (anchorOf(receiver).kind === "object")
        frame.abandon(state, trail, mappingsReachedBy(state, [second]));
      else store(invocation, placeOf(state, receiver, first), second);
      return receiver;
    case "join":
      return operation("promise", [unknown()]);
    case "adopt":
      frame.abandon(state, trail, mappingsReachedBy(state, [first]));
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
  access(invocation, add(address, offset), bytes ? number(bytes) : size);
  if (isWrite) overwrite(state, address);
  return isWrite || !bytes
    ? unknown()
    : operation("answer", [atom("named", call.callee.name), address, offset]);
}

function push(invocation: Invocation, array: Term, length: Term): Term {
  const { state, args } = invocation;
  args.forEach((value, n) => store(invocation, placeOf(state, array, add(length, number(n))), value));
  const grown = add(length, number(args.length));
  write(state, cell(array, LENGTH), grown);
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
  const { frame, state, trail, args, call } = invocation;
  const isPartial = method.kind === "reorder" && args.length > 0;
  if (length.kind !== "number" || length.value > LIMITS.cells || isPartial) {
    frame.abandon(state, trail, mappingsReachedBy(state, [array, ...args]));
    return isPartial ? sliceOf(invocation) : undefined;
  }
  const elements = Array.from({ length: length.value }, (_, n) => read(state, cell(array, number(n))));
  const fill = (target: Term, values: readonly Term[]): Term => {
    values.forEach((value, n) => write(state, cell(target, number(n)), value));
    write(state, cell(target, LENGTH), number(values.length));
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
