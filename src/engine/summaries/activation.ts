/** A call as the callee is to see it, and how much of the caller's memory it is told. */
import type { IrFunction } from "../../ir/ir.js";
import { LIMITS } from "../limits.js";
import { type Pass, isPrecise } from "../paths/pass.js";
import { isGlobal } from "../paths/reach.js";
import type { Outliner } from "../paths/shape.js";
import type { Cell, State } from "../paths/state.js";
import { decide } from "../values/facts.js";
import {
  type Term,
  LENGTH,
  OTHERS,
  ZERO,
  atom,
  cell,
  isLiteral,
  parentOf,
  same,
  traitsOf,
} from "../values/term.js";

export interface Activation {
  readonly fn: IrFunction;
  readonly captures: readonly Term[];
  readonly receiver: Term | undefined;
  readonly args: readonly Term[];
  /** Where the callee runs. */
  readonly context: "same" | "other";
  readonly isInterrupt: boolean;
  readonly pass: Pass;
  readonly allowance: number;
  /** The members whose values decide what the callee maps and unmaps. Asked for only if there are cells. */
  readonly guards: () => ReadonlySet<string>;
  /** Pass no constants but those that may be flags, so that more calls share the summary. */
  readonly isGeneral: boolean;
}

function zeroesOf(state: State, members: readonly Term[]): Cell[] {
  return [...state.cells.values()]
    .filter(({ place }) => same(place.index, OTHERS) && state.isZeroed(place.base))
    .flatMap(({ place }) => members.map((member) => ({ place: cell(place.base, member), value: ZERO })))
    .filter(({ place }) => !state.cells.has(place.key));
}

/** The keys of the pointers by which an address in a cell can be reached. */
function pointersToAddresses(state: State): Set<string> {
  const pointers = new Set<string>();
  for (let before = state.mappings.length > 0 ? -1 : 0; before < pointers.size;) {
    before = pointers.size;
    for (const { place, value } of state.cells.values()) {
      if (!pointers.has(value.key) && !state.mappingAt(value)) continue;
      for (let step = parentOf(place); step; step = parentOf(step)) pointers.add(step.key);
    }
  }
  return pointers;
}

/** Every cell that is passed splits the summary. The callee reads the others as unknowns of the caller's. */
export function cellsToPass(
  caller: State,
  outliner: Outliner,
  activation: Activation,
  isArgument: (value: Term) => boolean,
): Cell[] {
  if (caller.cells.size === 0) return [];
  const guards = Array.from(activation.guards(), (name) => atom("text", name));
  const isWorthConstants = isPrecise(activation) || activation.fn.blocks.length <= LIMITS.smallFunction;

  const holders = pointersToAddresses(caller);

  const matters = ({ place, value }: Cell): boolean => {
    if (outliner.outline(value) !== "" || holders.has(value.key)) return true;
    if (same(place.index, LENGTH) && holders.has(place.base.key)) return true;
    if (isGlobal(place) || same(place.index, OTHERS)) return false;
    if (caller.mappings.some(({ page }) => same(page, value))) return true;
    const isDecided = (): boolean => isLiteral(value) || decide(value, caller.facts) !== undefined;
    if (guards.some((guard) => same(guard, place.index)) && isDecided()) return true;
    if (activation.isGeneral) return false;
    if (isLiteral(value)) return isWorthConstants;
    const { methods, highmem } = traitsOf(value);
    if (value.kind === "object" || methods || highmem || isArgument(value)) return true;
    return (
      caller.mappings.some(({ page }) => page.key.includes(value.key)) ||
      (isPrecise(activation) && isDecided())
    );
  };
  return [...[...caller.cells.values()].filter(matters), ...zeroesOf(caller, guards)];
}
