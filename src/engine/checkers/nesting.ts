/** A task has only so many slots for local mappings. */
import type { Call } from "../../ir/ir.js";
import { REASONS } from "../reasons.js";
import type { TransferContext } from "../state/context.js";
import type { Demand, Doubt, Observation } from "../state/events.js";
import { reportFault } from "../state/give-up.js";
import { type Mapping, areSiblings, isOwn } from "../state/mapping.js";
import { countOf } from "../state/segments.js";
import type { State } from "../state/state.js";
import { add, linearOf, subtract } from "../symbolic/linear.js";
import { LENGTH, ZERO, cell, number } from "../symbolic/make.js";
import { type PathCondition, NO_FACTS, assume, boundsOf } from "../symbolic/path-condition.js";
import { between } from "../symbolic/range.js";
import { type Term, CONTAINS, contains } from "../symbolic/term.js";

/** The slots that the function holds, less those of its caller that it has freed. */
function slotsTaken({ frame, state }: TransferContext): Term {
  const total = (mappings: readonly Mapping[]): Term =>
    mappings.reduce((sum, mapping) => add(sum, countOf(mapping)), ZERO);
  return subtract(total(state.stack()), total(frame.entry.state.stack()));
}

/** A count that is kept in a member is a property of its structure, which other code may keep small. */
function isPropertyOfStructure(bound: Term): boolean {
  return linearOf(bound).parts.some(
    ({ atom }) => atom.kind === "named" || (atom.kind === "cell" && atom.index !== LENGTH),
  );
}

/** A C array cannot hold more addresses than it has elements. Undefined if they are in no such array. */
function capacityOf(
  { frame, state }: TransferContext,
  live: readonly Mapping[],
): number | "unknown" | undefined {
  const holder = state.cells.find(({ value }) => state.mappingAt(value) === live.at(-1));
  if (!frame.semantics.hasPointers || !holder) return undefined;
  const { anchor, base } = holder.place;
  if (anchor.kind !== "object") return base === anchor ? undefined : "unknown";
  const length = state.valueAt(cell(anchor, LENGTH));
  return length?.kind === "number" ? length.value : "unknown";
}

/** Whether `call` has mapped in an earlier round of its loop. */
export function isRepeated(state: State, call: Call): boolean {
  return state.stack().some((mapping) => isOwn(mapping) && mapping.origin[0].call === call);
}

/**
 * Checks what a map call or a callee demands on top of the function's own mappings, and leaves the same
 * check to the callers, whose mappings are not known here.
 */
export function checkSlots(context: TransferContext, demand: Demand, more: Partial<Observation> = {}): void {
  const { frame, state, trace } = context;
  const { maxNesting } = frame.options;
  const own = state.stack().filter(isOwn);
  const taken = slotsTaken(context);
  const { growth } = demand;
  const live = [...own, ...demand.live];
  const capacity = growth?.by === "loop" ? capacityOf(context, own) : undefined;
  const others = own.filter((mapping) => !areSiblings(mapping, own.at(-1) ?? mapping)).length;
  const fits = typeof capacity === "number" && capacity + others <= maxNesting;
  const count = fits ? number(capacity + others) : add(taken, demand.count);
  const { facts: known = state.facts } = more;
  const { min, max } = boundsOf(count, known);
  const isFixed = fits || (min === max && !growth);
  // Past the limit, the mapping that took the last slot has been reported, and the rest follow from that.
  if (boundsOf(taken, known).min > maxNesting || max <= 0) return;
  frame.observe(
    state,
    trace,
    { kind: "slots", live, ...(isFixed ? { count: number(max) } : { count, growth }) },
    more,
  );

  const facts: PathCondition | undefined =
    max > maxNesting ? assume(known, count, between(maxNesting + 1, Infinity)) : undefined;
  if (!facts) return;
  const isOpenEnded = growth !== undefined && !Number.isFinite(boundsOf(growth.bound, facts).max);
  const isUnknown = growth
    ? isOpenEnded && (isPropertyOfStructure(growth.bound) || capacity === "unknown")
    : min <= maxNesting;
  const doubt: Doubt | undefined = isUnknown
    ? { reason: REASONS.unknownCount(trace[0].site), precondition: NO_FACTS }
    : more.doubt;
  const blame =
    isOpenEnded && (growth.by === "recursion" || contains(growth.bound, CONTAINS.input))
      ? "callers"
      : undefined;
  reportFault(
    context,
    { kind: "nesting", how: growth?.by ?? "depth", live },
    { ...more, facts, doubt, blame },
  );
}
