import { memo } from "../../util/maps.js";

let lastId = 0;
const ids = new WeakMap<object, number>();

/** A number that stands for an object in a key. */
export function identify(thing: object): number {
  return memo(ids, thing, () => ++lastId);
}
