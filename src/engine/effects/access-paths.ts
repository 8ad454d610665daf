/** By which members a callee could get from its arguments to the mappings and callbacks of its caller. */
import type { FunctionRef } from "../../ir/ir.js";
import type { Mapping } from "../state/mapping.js";
import type { State } from "../state/state.js";
import { possibleBases } from "../symbolic/operators.js";
import {
  type CellTerm,
  type Term,
  CONTAINS,
  contains,
  isLiteral,
  operandsIf,
  parentOf,
} from "../symbolic/term.js";
import { type AccessPath, ELEMENT, type Subject } from "./local.js";

export interface Exposure {
  readonly subject: Subject;
  readonly what: "address" | "page" | "callback";
  /** None for a callback. */
  readonly mapping?: Mapping;
  readonly callback?: FunctionRef;
  /** The cell that holds it, unless it is the argument itself. */
  readonly place?: CellTerm;
}

/** A pointer to a member leads to the whole structure too, by `container_of`. */
function wholeOf(pointer: Term): Term {
  return pointer.kind === "reference" ? wholeOf(pointer.base) : pointer;
}

/** The way from `root` to the value `term`. A cell stands for what it holds. */
export function pathFrom(state: State, root: Term, term: Term, seen: Term[] = []): AccessPath | undefined {
  if (term === root || wholeOf(term) === wholeOf(root)) return [];
  if (isLiteral(term) || seen.includes(term)) return undefined;
  seen.push(term);
  if (term.kind === "cell") {
    const toBase = pathFrom(state, root, term.base, seen);
    if (toBase) return [...toBase, term.index.kind === "text" ? term.index.name : ELEMENT];
  }
  const parent = term.kind === "cell" ? undefined : term.kind === "reference" ? term.base : parentOf(term);
  for (const source of parent
    ? [parent]
    : (operandsIf(term, "pure") ?? operandsIf(term, "same-page") ?? [])) {
    const path = pathFrom(state, root, source, seen);
    if (path) return path;
  }
  for (const { place, value } of state.cells) {
    const path = value === term ? pathFrom(state, root, place, seen) : undefined;
    if (path) return path;
  }
  return undefined;
}

export function exposuresOf(state: State, args: readonly Term[]): Exposure[] {
  const exposures: Exposure[] = [];
  const holders = state.cells.filter(({ value }) => contains(value, CONTAINS.mapping | CONTAINS.closure));
  args.forEach((root, parameter) => {
    if (isLiteral(root)) return;
    const expose = (value: Term, path: AccessPath | undefined, place?: CellTerm): void => {
      if (path && value.kind === "closure")
        exposures.push({
          subject: { parameter, path },
          what: "callback",
          callback: value.head.kind === "api" ? undefined : value.head,
        });
      for (const base of path ? possibleBases(value) : []) {
        const mapping = state.mappingAt(base);
        if (path && mapping)
          exposures.push({ subject: { parameter, path }, what: "address", mapping, place });
      }
    };
    expose(root, []);
    for (const { place, value } of holders) {
      if (value.kind === "closure" || possibleBases(value).length > 0)
        expose(value, pathFrom(state, root, place), place);
    }
    for (const mapping of state.live()) {
      const path = mapping.kind === "vmap" ? undefined : pathFrom(state, root, mapping.page);
      if (path) exposures.push({ subject: { parameter, path }, what: "page", mapping });
    }
  });
  return exposures;
}
