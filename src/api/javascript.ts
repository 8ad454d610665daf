import { tableOf } from "./table.js";

/** The globals of JavaScript hosts that hand their arguments to another context. */
export const HOST_FUNCTIONS = tableOf([
  [
    `setTimeout setInterval setImmediate queueMicrotask requestAnimationFrame requestIdleCallback
     postMessage addEventListener process.nextTick`,
    { kind: "defer" },
  ],
]);

/** Where the runtime's calls do more than the table that it shares with C says. */
export const RUNTIME_LOCKS = tableOf([
  ["spin_lock spin_lock_irq spin_lock_irqsave", { kind: "preempt", change: 1 }],
  ["spin_unlock spin_unlock_irq spin_unlock_irqrestore", { kind: "preempt", change: -1 }],
]);

/** A call that turns preemption or page faults off: a `try` if it gives true, a `guard` until it is disposed of. */
export interface Section {
  readonly kind: "preempt" | "pagefault";
  readonly how: "try" | "guard";
}

export const RUNTIME_SECTIONS: ReadonlyMap<string, Section> = new Map([
  ...named<Section>("spin_trylock", { kind: "preempt", how: "try" }),
  ...named<Section>("guard_preempt guard_spinlock guard_spinlock_irqsave", { kind: "preempt", how: "guard" }),
  ...named<Section>("guard_pagefault", { kind: "pagefault", how: "guard" }),
]);

/** What a method does when the receiver has no visible one of that name. */
export type BuiltInMethod =
  /** `Address` accessors. `bytes` is absent where the second argument gives the length. */
  | { readonly kind: "access"; readonly bytes?: number }
  | { readonly kind: "add" | "push" | "pop" | "shift" | "unshift" | "at" | "set" | "get" | "join" }
  /** Gives the elements again: in place or as a copy, in order or reversed. */
  | { readonly kind: "reorder"; readonly copies: boolean; readonly reverses: boolean }
  | { readonly kind: "defer" }
  | { readonly kind: "remember" }
  /** Takes over the duty to dispose of its argument. */
  | { readonly kind: "adopt" }
  /** Only looks at the receiver. */
  | { readonly kind: "inspect" };

function named<Value = BuiltInMethod>(names: string, value: NoInfer<Value>): [string, Value][] {
  return names.split(" ").map((name) => [name, value]);
}

/** Gives an address back. No program can spell it, so on anything else it is the method that the call declares. */
export const AS_ADDRESS = "[as address]";

/** Stores a value under a key, where that can matter to a mapping. No program can spell it either. */
export const REMEMBER = "[remember]";

export const BUILT_IN_METHODS: ReadonlyMap<string, BuiltInMethod> = new Map([
  ...[1, 2, 4, 8].flatMap((bytes) =>
    named(`readU${bytes * 8} writeU${bytes * 8}`, { kind: "access", bytes }),
  ),
  ...named("read write", { kind: "access" }),
  ...(["add", "push", "pop", "shift", "unshift", "at", "set", "get", "join"] as const).flatMap((kind) =>
    named(kind, { kind }),
  ),
  [REMEMBER, { kind: "remember" }],
  [AS_ADDRESS, { kind: "add" }],
  ...named("reverse", { kind: "reorder", copies: false, reverses: true }),
  ...named("toReversed", { kind: "reorder", copies: true, reverses: true }),
  ...named("slice", { kind: "reorder", copies: true, reverses: false }),
  ...named("then catch finally on once addListener prependListener addEventListener postMessage", {
    kind: "defer",
  }),
  ...named("use adopt", { kind: "adopt" }),
  ...named("includes indexOf has toString subarray", { kind: "inspect" }),
]);
