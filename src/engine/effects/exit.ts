/** Leaving a function: what is still mapped is handed to the caller, or leaks. */
import { apiCallsOf } from "../../ir/operands.js";
import type { Site } from "../../ir/source.js";
import type { Frame } from "../paths/frame.js";
import { Reach, sharedCells } from "../paths/reach.js";
import { type Mapping, type State, RESULT, valuesOf } from "../paths/state.js";
import { collectGarbage, dropDeadFacts } from "../paths/tidy.js";
import { type Term, anchorOf, isFromCaller } from "../values/term.js";
import { reportOvertaking } from "./unmap.js";

export function leak(
  frame: Frame,
  state: State,
  mapping: Mapping,
  how: "return" | "throw" | "lost",
  exit?: Site,
): void {
  if (mapping.missedBy && !mapping.isExcused) {
    const { trail, history } = mapping.missedBy;
    frame.observe(state, trail, { kind: "mismatch", how: "other-argument", mapping }, { history });
  } else if (!mapping.isExcused) {
    frame.observe(state, mapping.origin, { kind: "leak", mapping, how, exit });
  }
  frame.abandon(state, mapping.origin, [mapping]);
}

function checkReturned(frame: Frame, state: State, result: Term, exit: Site): void {
  const mapping = state.mappingAt(result);
  // What a callback gave is only passed on. The fault is its use in the caller.
  const relaysCallback = frame.entry.state.variables.some(({ value }) => value.kind === "closure");
  if (!mapping?.release || mapping.isExcused || relaysCallback) return;
  const wasStaleOnEntry = frame.entry.state.mappingAt(result)?.release !== undefined;
  if (wasStaleOnEntry && frame.fn.captures.length === 0) return;
  frame.observe(state, frame.at(exit), { kind: "stale", mapping, how: "return" });
  state.update(mapping, { isExcused: true });
}

/** C code that drops the result of `kmap` and has no `kunmap` keeps its caller's page mapped on purpose. */
function isPinning({ fn, semantics }: Frame, { kind, page, origin }: Mapping): boolean {
  const isDropped = kind === "kmap" && origin.length === 1 && origin[0].call?.result === undefined;
  if (!isDropped || !semantics.hasPointers || !isFromCaller(page)) return false;
  return !apiCallsOf(fn).some(({ effect }) => effect.kind === "unmap");
}

/** A `vmap` area that C helpers make several calls down belongs to some object's cache. */
function isCachedArea({ semantics }: Frame, { kind, origin }: Mapping): boolean {
  return semantics.hasPointers && kind === "vmap" && origin.length > 2;
}

/** Turns `state` into one of the function's outcomes. Without a `result`, it threw. */
export function leave(frame: Frame, state: State, result: Term | undefined, exit: Site): void {
  if (result) checkReturned(frame, state, result, exit);
  state.variables = result ? [{ id: RESULT, value: result }] : [];

  const own = state.live().filter((mapping) => !mapping.isInherited);
  if (own.length > 0) {
    const shared = frame.fn.kind === "module" ? [] : sharedCells(state);
    const callers = shared.filter(({ place }) => isFromCaller(anchorOf(place)));
    const handed = new Reach(state, valuesOf([...state.variables, ...callers]));
    const stored = new Reach(state, valuesOf(shared));
    for (const mapping of own) {
      // `kunmap` needs only the page.
      const isIn = (reach: Reach): boolean =>
        reach.has(mapping.base) || (mapping.kind === "kmap" && reach.has(mapping.page));
      if (isIn(handed)) {
        frame.obstruct(state, frame.at(exit), "handed-over", [mapping]);
        reportOvertaking({ frame, state, trail: frame.at(exit) }, mapping);
      } else if (isIn(stored) || isPinning(frame, mapping) || isCachedArea(frame, mapping)) {
        frame.obstruct(state, frame.at(exit), "handed-over", [mapping]);
        state.remove(mapping);
      } else if (mapping.isOverwritten && result) {
        leak(frame, state, mapping, "lost");
      } else {
        leak(frame, state, mapping, result ? "return" : "throw", exit);
      }
    }
  }
  collectGarbage(state);
  dropDeadFacts(state);
}
