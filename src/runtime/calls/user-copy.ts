import { isUint8Array } from "node:util/types";
import { checkInteger, wrongType } from "../base/arguments.js";
import { GIB } from "../base/units.js";
import { checkBytes, copy, gather, reach } from "../checks/access.js";
import type { Call } from "../checks/call.js";
import { isMadeToFail } from "../checks/disturb.js";
import { enterQuietly } from "../checks/enter.js";
import { checkMayFault } from "../checks/sleeping.js";
import { UserAddress } from "../memory/user.js";
import type { Bytes } from "./address.js";

function checkCopy(call: Call, user: unknown, userParameter: string, n: number): void {
  checkInteger(call.name, "n", n);
  if (user instanceof UserAddress || isUint8Array(user)) return;
  throw wrongType(call.name, userParameter, "a UserAddress or a Uint8Array", user);
}

/** The part of the user's range that can be reached. A plain array stands for pages that are all present. */
function reachUser(call: Call, user: UserAddress | Uint8Array, n: number): Uint8Array {
  const { task, kernel } = call;
  checkMayFault(call);
  // An injected fault comes half way, so that the caller has a partial copy to deal with.
  const length = n > 0 && isMadeToFail(call, "user-copy") ? Math.floor(n / 2) : n;
  if (!(user instanceof UserAddress)) return user.subarray(0, length);
  const mayFault = task.count("pagefault") + task.count("preempt") + task.interruptDepth === 0;
  const { bytes, faults } = user.reach(length, mayFault);
  kernel.stats.pageFaults += faults;
  return bytes;
}

/** A zeroed, page-aligned buffer in user space. None of its pages is present yet. */
export function createUserBuffer(length: number): UserAddress {
  checkInteger("createUserBuffer", "length", length, 0, GIB);
  return new UserAddress(new Uint8Array(length));
}

/**
 * Copies to user space, and gives the number of bytes that it could not copy. A page that is not present is
 * faulted in, unless faults are disabled, as they are under an atomic mapping: then the copy stops there.
 */
export function copy_to_user(to: UserAddress | Uint8Array, from: Bytes, n: number): number {
  const call = enterQuietly(copy_to_user);
  checkCopy(call, to, "to", n);
  checkBytes(call, from, "from", n);
  const source = gather(reach(call, "reads", from, n));
  const target = reachUser(call, to, n);
  target.set(source.subarray(0, target.length));
  return n - target.length;
}

/** As {@link copy_to_user}, the other way. What it could not copy, it zeroes. */
export function copy_from_user(to: Bytes, from: UserAddress | Uint8Array, n: number): number {
  const call = enterQuietly(copy_from_user);
  checkCopy(call, from, "from", n);
  checkBytes(call, to, "to", n);
  const target = reach(call, "writes", to, n);
  const source = reachUser(call, from, n);
  copy(target, [source, new Uint8Array(n - source.length)]);
  return n - source.length;
}
