let lastId = 0;
const ids = new WeakMap<object, number>();

/** A number that stands for an object in a key. */
export function identify(thing: object): number {
  let id = ids.get(thing);
  if (id === undefined) ids.set(thing, (id = ++lastId));
  return id;
}
