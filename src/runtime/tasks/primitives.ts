import { wrongType } from "../base/arguments.js";
import { type Entry, type Site, siteBelow } from "../base/site.js";

/** What tasks synchronise on. Each machine keeps its own state for it, so a module may define one for all. */
export abstract class Primitive {
  readonly #kind: string;
  readonly #name: string | Site;

  /** @internal One without a name goes by the place that defined it. */
  constructor(kind: string, name: string | Site) {
    this.#kind = kind;
    this.#name = name;
  }

  toString(): string {
    const name = this.#name;
    return typeof name === "string" ? `${this.#kind} "${name}"` : `the ${this.#kind} from ${name.toString()}`;
  }
}

// The private members keep TypeScript from taking one of these for another.

/** A `struct mutex`: a lock whose holder and waiters may sleep. */
export class Mutex extends Primitive {
  declare private readonly isMutex: true;
}

/** A `spinlock_t`: a lock whose holder must not sleep. */
export class Spinlock extends Primitive {
  declare private readonly isSpinlock: true;
}

/** A `struct completion`: a count of events that tasks can wait for. */
export class Completion extends Primitive {
  declare private readonly isCompletion: true;
}

export type Lock = Mutex | Spinlock;

/** @internal What the primitive that `entry` is defining goes by. */
export function nameOrSite(entry: Entry, name: unknown): string | Site {
  if (name === undefined) return siteBelow(entry);
  if (typeof name !== "string") throw wrongType(entry.name, "name", "a string", name);
  return name;
}
