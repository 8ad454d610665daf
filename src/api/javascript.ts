import { tableOf } from "./table.js";

/** The globals of JavaScript hosts that hand their arguments to another context. */
export const HOST_FUNCTIONS = tableOf([
  [
    `setTimeout setInterval setImmediate queueMicrotask requestAnimationFrame requestIdleCallback
     postMessage addEventListener process.nextTick`,
    { kind: "defer" },
  ],
]);

/** What a method does when the receiver has no visible one of that name. */
export type BuiltInMethod =
  /** `Address` accessors. `bytes` is absent where the second argument gives the length. */
  | { readonly kind: "access"; readonly bytes?: number }
  | { readonly kind: "add" | "push" | "pop" | "shift" | "unshift" | "at" | "set" | "get" | "join" }
  /** Gives the elements again: in place or as a copy, in order or reversed. */
  | { readonly kind: "reorder"; readonly copies: boolean; readonly reverses: boolean }
  | { readonly kind: "defer" }
  /** Takes over the duty to dispose of its argument. */
  | { readonly kind: "adopt" }
  /** Only looks at the receiver. */
  | { readonly kind: "inspect" };

function named(names: string, method: BuiltInMethod): [string, BuiltInMethod][] {
  return names.split(" ").map((name) => [name, method]);
}

/** Gives an address back. No program can spell it, so on anything else it is the method that the call declares. */
export const AS_ADDRESS = "[as address]";

export const BUILT_IN_METHODS: ReadonlyMap<string, BuiltInMethod> = new Map([
  ...[1, 2, 4, 8].flatMap((bytes) =>
    named(`readU${bytes * 8} writeU${bytes * 8}`, { kind: "access", bytes }),
  ),
  ...named("read write", { kind: "access" }),
  ...(["add", "push", "pop", "shift", "unshift", "at", "set", "get", "join"] as const).flatMap((kind) =>
    named(kind, { kind }),
  ),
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
