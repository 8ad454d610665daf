/** Lines up the values of two states of one property state. */
import type { VariableId } from "../../ir/ir.js";
import { baseOf } from "../symbolic/linear.js";
import { OTHERS, ZERO } from "../symbolic/make.js";
import type { CellTerm, Term } from "../symbolic/term.js";
import type { Frame } from "../state/frame.js";
import type { Mapping } from "../state/mapping.js";
import type { Cell, State } from "../state/state.js";

/** One variable, cell, page or end of a segment in both states. */
export interface Slot {
  readonly holder: VariableId | CellTerm | { readonly kind: "page" | "from" | "to"; readonly of: Mapping };
  readonly left: Term;
  readonly right: Term;
  /** It may move by a fixed step in a loop. */
  readonly isStepped: boolean;
}

export function setSlot(state: State, { holder }: Slot, value: Term): void {
  if (typeof holder === "number") state.bind(holder, value);
  else if (holder.kind === "cell") state.put(holder, value);
  else if (holder.kind === "page") state.update(holder.of, { page: value });
  else {
    const segment = state.mappingAt(holder.of.base)?.segment;
    state.update(holder.of, { segment: segment && { ...segment, [holder.kind]: value } });
  }
}

/** What a state holds in a cell that only the other one has written. */
function unwritten(state: State, { place, value }: Cell): Term {
  if (place.index === OTHERS) return place;
  if (state.isZeroed(place.base)) return ZERO;
  // An object that the path does not have has nothing in it to read.
  return place.anchor.kind === "object" && !state.holds(place.anchor) ? value : place;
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
  left.mappings.forEach((of, at) => {
    const other = right.mappings[at] ?? of;
    const addPart = (kind: "page" | "from" | "to", a: Term, b: Term): void => {
      if (wantsAll || a !== b)
        slots.push({ holder: { kind, of }, left: a, right: b, isStepped: kind !== "page" });
    };
    addPart("page", of.page, other.page);
    for (const end of ["from", "to"] as const)
      if (of.segment && other.segment) addPart(end, of.segment[end], other.segment[end]);
  });
  return slots;
}
