import type { Lock } from "./primitives.js";
import type { Hold } from "./task.js";

/** One lock was taken under another. */
export interface Nesting {
  readonly outer: Hold;
  readonly inner: Hold;
  /** The locks that were held every time. Two nestings under the same lock cannot overlap. */
  guards: readonly Lock[];
}

/**
 * The order in which spinlocks nest, as the kernel's lockdep keeps it. Tasks change only where they sleep, so
 * no schedule of this model shows two CPUs that spin for each other's lock.
 */
export class LockOrder {
  readonly #nestings = new WeakMap<Lock, Map<Lock, Nesting>>();

  /** Notes that `inner` is taken under `held`. If that closes a circle for the first time, gives the circle. */
  add(held: readonly Hold[], inner: Hold): Nesting[] | undefined {
    const guards = held.flatMap(({ lock }) => lock ?? []);
    let circle: Nesting[] | undefined;
    for (const outer of held.filter(({ kind }) => kind === "spinlock")) {
      const inside = this.#nestings.get(outer.lock!) ?? new Map<Lock, Nesting>();
      const known = inside.get(inner.lock!);
      const common = guards.filter((lock) => lock !== outer.lock && (known?.guards.includes(lock) ?? true));
      if (known?.guards.length === common.length) continue;
      const nesting = { outer, inner, guards: common };
      this.#nestings.set(outer.lock!, inside.set(inner.lock!, nesting));
      const back = this.#path(inner.lock!, outer.lock!, common, new Set());
      circle ??= back && [...back, nesting];
    }
    return circle;
  }

  #path(from: Lock, to: Lock, guards: readonly Lock[], seen: Set<Lock>): Nesting[] | undefined {
    if (from === to) return [];
    seen.add(from);
    for (const [next, nesting] of this.#nestings.get(from) ?? []) {
      if (seen.has(next) || nesting.guards.some((lock) => guards.includes(lock))) continue;
      const rest = this.#path(next, to, guards, seen);
      if (rest) return [nesting, ...rest];
    }
    return undefined;
  }
}
