/** Finds the definitions that use given names. */
import type { CallIndex } from "../search/call-index.js";
import { spellingOf } from "../syntax/cleanup-names.js";
import type { Sources } from "./sources.js";
import type { Definition, Unit } from "./unit.js";

export function patternOf(names: Iterable<string>): RegExp {
  return new RegExp(
    String.raw`\b(?:${Array.from(names, spellingOf).join("|").replaceAll("$", "\\$")})\b`,
    "g",
  );
}

/** A function must call the name; a macro may only stand for it, or be used without arguments. */
export function uses(user: Definition, name: string, isMacroName = false): boolean {
  const isCalled = user.names.get(name);
  return isCalled !== undefined && (isCalled || isMacroName || user.outline.kind === "macro");
}

/** The definitions that may use one of `names`, in `units` and in any file that calls one of `exported`. */
export type UserSearch = (
  names: ReadonlySet<string>,
  exported: readonly string[],
  units: readonly Unit[],
) => Definition[];

export function searchEverywhere(sources: Sources, index: CallIndex): UserSearch {
  return (names, exported, units) => {
    const pattern = patternOf(names);
    const calling = exported.length > 0 ? sources.unitsOf(index.filesCalling(exported)) : [];
    return [...new Set([...units, ...calling])].flatMap((unit) => unit.definitionsMatching(pattern));
  };
}
