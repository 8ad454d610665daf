/** Lines up the values of two states of one shape. */
import type { VariableId } from "../../ir/ir.js";
import { baseOf } from "../values/linear.js";
import { OTHERS, ZERO } from "../values/make.js";
import { type CellTerm, type Term, anchorOf } from "../values/term.js";
import type { Frame } from "./frame.js";
import type { Cell, Mapping, State } from "./state.js";

/** One variable, cell or page in both states. */
export interface Slot {
  readonly holder: VariableId | CellTerm | Mapping;
  readonly left: Term;
  readonly right: Term;
  /** It may move by a fixed step in a loop. */
  readonly isStepped: boolean;
}

export function setSlot(state: State, { holder }: Slot, value: Term): void {
  if (typeof holder === "number") state.bind(holder, value);
  else if (holder.kind === "cell") state.put(holder, value);
  else state.update(holder, { page: value });
}

/** What a state holds in a cell that only the other one has written. */
function unwritten(state: State, { place, value }: Cell): Term {
  if (place.index === OTHERS) return place;
  if (state.isZeroed(place.base)) return ZERO;
  // There is nothing in it to read.
  return anchorOf(place).kind === "object" ? value : place;
}

/** With `changed`, it leaves out what the left state already holds as the right one does. */
export function slotsOf(frame: Frame, left: State, right: State, which: "all" | "changed"): Slot[] {
  const wantsAll = which === "all";
  const slots: Slot[] = [];
  const addVariable = (holder: VariableId, a: Term, b: Term): void => {
    const isStepped = frame.graph.isStepped(holder) || baseOf(a) !== undefined;
    slots.push({ holder, left: a, right: b, isStepped });
  };
  const unassigned = (id: VariableId, other: Term): Term => frame.entry.plainValues.get(id) ?? other;

  // States that have parted only lately hold most things at the same positions.
  left.variables.forEach((binding, at) => {
    const { id, value } = binding;
    const other = right.variables[at] === binding ? value : (right.variable(id) ?? unassigned(id, value));
    if (wantsAll || value !== other) addVariable(id, value, other);
  });
  right.variables.forEach((binding, at) => {
    const { id, value } = binding;
    if (left.variables[at] !== binding && !left.variable(id)) addVariable(id, unassigned(id, value), value);
  });
  left.cells.forEach((cell, at) => {
    const { place, value } = cell;
    const other = right.cells[at] === cell ? value : (right.valueAt(place) ?? unwritten(right, cell));
    if (wantsAll || value !== other)
      slots.push({ holder: place, left: value, right: other, isStepped: true });
  });
  right.cells.forEach((cell, at) => {
    if (left.cells[at] === cell || left.isWritten(cell.place)) return;
    slots.push({ holder: cell.place, left: unwritten(left, cell), right: cell.value, isStepped: true });
  });
  left.mappings.forEach((holder, at) => {
    const other = right.mappings[at]?.page ?? holder.page;
    if (wantsAll || holder.page !== other)
      slots.push({ holder, left: holder.page, right: other, isStepped: false });
  });
  return slots;
}
