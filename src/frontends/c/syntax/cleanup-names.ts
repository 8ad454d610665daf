/** The names under which cleanup classes are kept, apart from functions of the same spelling. */

/** The macros whose first argument names what runs at the end of a scope, each with the prefix of that name. */
export const CLEANUP_USERS: ReadonlyMap<string, string> = new Map([
  ["__free", "free$"],
  ["__cleanup", ""],
  ["cleanup", ""],
  ["__cleanup__", ""],
  ...["CLASS", "guard", "ACQUIRE", "scoped_class", "scoped_guard", "scoped_cond_guard"].map(
    (name) => [name, "class$"] as const,
  ),
]);

/** The macros that define the name in their first argument. */
export const CLASS_DEFINERS =
  "DEFINE_FREE DEFINE_CLASS DEFINE_GUARD DEFINE_LOCK_GUARD_0 DEFINE_LOCK_GUARD_1".split(" ");

/** The macros that define the name that their first two arguments make together. */
export const CLASS_EXTENDERS = ["EXTEND_CLASS", "DEFINE_GUARD_COND", "DEFINE_LOCK_GUARD_1_COND"];

/** How a name is written in the source: `kfree` for `free$kfree`. */
export function spellingOf(name: string): string {
  return name.slice(name.indexOf("$") + 1);
}
