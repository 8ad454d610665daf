/** A call as the callee is to see it, and how much of the caller's memory it is told. */
import type { IrFunction } from "../../ir/ir.js";
import { LIMITS } from "../limits.js";
import { type Pass, isPrecise } from "../paths/pass.js";
import { isGlobal } from "../paths/reach.js";
import type { Outliner } from "../paths/shape.js";
import type { Cell, State } from "../paths/state.js";
import { decide } from "../values/facts.js";
import { LENGTH, OTHERS, ZERO, atom, cell } from "../values/make.js";
import { type Term, isLiteral, mentions, parentOf, traitsOf } from "../values/term.js";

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

function zeroesOf(state: State, members: ReadonlySet<string>): Cell[] {
  const zeroes: Cell[] = [];
  for (const { place: others, value } of state.cells) {
    if (others.index !== OTHERS || value !== ZERO) continue;
    for (const member of members) {
      const place = cell(others.base, atom("text", member));
      if (!state.isWritten(place)) zeroes.push({ place, value });
    }
  }
  return zeroes;
}

/** The pointers by which an address in a cell can be reached. */
function pointersToAddresses(state: State): Set<Term> {
  const pointers = new Set<Term>();
  for (let before = state.mappings.length > 0 ? -1 : 0; before < pointers.size;) {
    before = pointers.size;
    for (const { place, value } of state.cells) {
      if (!pointers.has(value) && !state.mappingAt(value)) continue;
      for (let step = parentOf(place); step; step = parentOf(step)) pointers.add(step);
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
  if (caller.cells.length === 0) return [];
  const guards = activation.guards();
  const isWorthConstants = isPrecise(activation) || activation.fn.blocks.length <= LIMITS.smallFunction;

  const holders = pointersToAddresses(caller);

  const matters = ({ place, value }: Cell): boolean => {
    if (outliner.outline(value) || holders.has(value)) return true;
    if (place.index === LENGTH && holders.has(place.base)) return true;
    if (isGlobal(place) || place.index === OTHERS) return false;
    if (caller.mappings.some(({ page }) => page === value)) return true;
    const isDecided = (): boolean => isLiteral(value) || decide(value, caller.facts) !== undefined;
    if (place.index.kind === "text" && guards.has(place.index.name) && isDecided()) return true;
    if (activation.isGeneral) return false;
    if (isLiteral(value)) return isWorthConstants;
    const { methods, highmem } = traitsOf(value);
    if (value.kind === "object" || methods || highmem || isArgument(value)) return true;
    return (
      caller.mappings.some(({ page }) => mentions(page, value)) || (isPrecise(activation) && isDecided())
    );
  };
  return caller.cells.filter(matters).concat(zeroesOf(caller, guards));
}
