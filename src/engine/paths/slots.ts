/** Lines up the values of two states of one shape. */
import type { VariableId } from "../../ir/ir.js";
import { baseOf } from "../values/linear.js";
import { type CellTerm, type Term, OTHERS, ZERO, anchorOf, same } from "../values/term.js";
import type { Frame } from "./frame.js";
import type { Cell, State } from "./state.js";

/** One variable, cell or page in both states. */
export interface Slot {
  readonly left: Term;
  readonly right: Term;
  /** It may move by a fixed step in a loop. */
  readonly isStepped: boolean;
  readonly set: (state: State, value: Term) => void;
}

/** What a state holds in a cell that only the other one has written. */
function unwritten(state: State, { place, value }: Cell): Term {
  if (same(place.index, OTHERS)) return place;
  if (state.isZeroed(place.base)) return ZERO;
  // There is nothing in it to read.
  return anchorOf(place).kind === "object" ? value : place;
}

/** With `changed`, it leaves out what the left state already holds as the right one does. */
export function slotsOf(frame: Frame, left: State, right: State, which: "all" | "changed"): Slot[] {
  const isWanted = (a: Term, b: Term): boolean => which === "all" || !same(a, b);
  const slots: Slot[] = [];
  const addVariable = (id: VariableId, a: Term, b: Term): void => {
    const isStepped = frame.graph.isStepped(id) || baseOf(a) !== undefined;
    slots.push({ left: a, right: b, isStepped, set: (state, value) => void state.variables.set(id, value) });
  };
  const addCell = (place: CellTerm, a: Term, b: Term): void => {
    const set = (state: State, value: Term): void => void state.cells.set(place.key, { place, value });
    slots.push({ left: a, right: b, isStepped: true, set });
  };
  const unassigned = (id: VariableId, other: Term): Term => frame.entry.plainValues.get(id) ?? other;

  left.variables.forEach((value, id) => {
    const other = right.variables.get(id) ?? unassigned(id, value);
    if (isWanted(value, other)) addVariable(id, value, other);
  });
  right.variables.forEach((value, id) => {
    if (!left.variables.has(id)) addVariable(id, unassigned(id, value), value);
  });
  left.cells.forEach((cell, key) => {
    const other = right.cells.get(key)?.value ?? unwritten(right, cell);
    if (isWanted(cell.value, other)) addCell(cell.place, cell.value, other);
  });
  right.cells.forEach((cell, key) => {
    if (!left.cells.has(key)) addCell(cell.place, unwritten(left, cell), cell.value);
  });
  left.mappings.forEach((mapping, position) => {
    const other = right.mappings[position]?.page ?? mapping.page;
    const set = (state: State, page: Term): void => state.update(mapping, { page });
    if (isWanted(mapping.page, other))
      slots.push({ left: mapping.page, right: other, isStepped: false, set });
  });
  return slots;
}
