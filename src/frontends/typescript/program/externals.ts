/** What is known of code outside the program: the runtime, the host's globals and Node's modules. */
import { API_CONSTANTS } from "../../../api/constants.js";
import type { ApiFunction } from "../../../api/effects.js";
import { HOST_FUNCTIONS, RUNTIME_LOCKS } from "../../../api/javascript.js";
import { KMAP_API } from "../../../api/table.js";
import { DISPOSE } from "../../../ir/ir.js";
import { RUNTIME } from "../modules/resolver.js";
import { constant, type External, type Meaning } from "./meaning.js";

export const GLOBAL_OBJECT: External = { kind: "external", path: [] };

/** The name under which `[Symbol.iterator]` and `[Symbol.asyncIterator]` are stored and called. */
export const ITERATOR = "[iterator]";

const GLOBAL_OBJECT_NAMES = new Set(["globalThis", "global", "window", "self"]);
const GLOBAL_CONSTANTS = new Map([
  ["undefined", constant(null)],
  ["Symbol.dispose", constant(DISPOSE)],
  ["Symbol.asyncDispose", constant(DISPOSE)],
  ["Symbol.iterator", constant(ITERATOR)],
  ["Symbol.asyncIterator", constant(ITERATOR)],
  ...[8, 16, 32, 64].map(
    (bits) => [`${bits === 64 ? "Big" : ""}Uint${bits}Array.BYTES_PER_ELEMENT`, constant(bits / 8)] as const,
  ),
]);
const GIVES_PROMISE = /^(fetch$|Promise\.(?!withResolvers)|Array\.fromAsync$)|^\w+[/:]promises\b/;

export function externalModule(specifier: string): External {
  const from = specifier.replace(/^node:/, "");
  // These two modules export what is also global.
  if (from === "timers") return GLOBAL_OBJECT;
  return from === "process" ? { kind: "external", path: [from] } : { kind: "external", from, path: [] };
}

/** `Math.min` for a global, `fs:promises.open` for an import. */
function qualifiedName({ from, path }: External): string {
  return from === undefined ? path.join(".") : `${from}:${path.join(".")}`;
}

/** The qualified name of an external, and the empty string for any other meaning. */
export function externalName(meaning: Meaning | undefined): string {
  return meaning?.kind === "external" ? qualifiedName(meaning) : "";
}

/** As the user would write it. */
export function shortName({ from, path, alias }: External): string {
  return (alias === undefined ? path : [alias, ...path]).join(".") || (from ?? "globalThis");
}

export function givesPromise(external: External): boolean {
  return GIVES_PROMISE.test(qualifiedName(external));
}

export function memberOfExternal(
  owner: External,
  name: string,
  behavesLike: ReadonlyMap<string, ApiFunction>,
): Meaning {
  const member: External = { ...owner, path: [...owner.path, name] };
  if (owner.path.length === 0 && name === "default") return owner;
  if (owner === GLOBAL_OBJECT && GLOBAL_OBJECT_NAMES.has(name)) return owner;
  if (owner.from === RUNTIME && owner.path.length === 0) {
    const value = API_CONSTANTS.get(name);
    return value === undefined ? (RUNTIME_LOCKS.get(name) ?? KMAP_API.get(name) ?? member) : constant(value);
  }
  const qualified = qualifiedName(member);
  return (
    GLOBAL_CONSTANTS.get(qualified) ??
    HOST_FUNCTIONS.get(qualified) ??
    behavesLike.get(shortName(member)) ??
    behavesLike.get(name) ??
    member
  );
}
