/** Makes one state that covers two with the same property state. */
import { LIMITS } from "../limits.js";
import { type Fact, isShared, rangeOf, resolve } from "../symbolic/path-condition.js";
import { add, baseOf, subtract } from "../symbolic/linear.js";
import { union } from "../symbolic/lists.js";
import { closure, operation, symbol } from "../symbolic/make.js";
import { derivedFrom, possibleBases, substitute } from "../symbolic/operators.js";
import { type Range, ANY, hull, isWithin, widen } from "../symbolic/range.js";
import { type Term, type Traits, constantsOf, isFromCaller, operandsIf, traitsOf } from "../symbolic/term.js";
import type { Frame } from "../state/frame.js";
import { isPrecise } from "../state/pass.js";
import { type Slot, setSlot, slotsOf } from "./slots.js";
import { type History, type Mapping, makersOf } from "../state/mapping.js";
import type { State } from "../state/state.js";

function commonHistory(left: History | undefined, right: History | undefined): History | undefined {
  for (let walked = 0; left !== right && walked < LIMITS.historyWalk; walked++) {
    if (!left || !right) return undefined;
    if (left.length >= right.length) left = left.previous;
    else right = right.previous;
  }
  return left === right ? left : undefined;
}

/** What a loop adds to a plain join. */
export interface Induction {
  /** What the symbols of the left state stand for in the right one. */
  readonly bindings: ReadonlyMap<Term, Term>;
  /** In the first rounds, what is known of an input keeps the bounds that it had before the loop. */
  readonly isEarly: boolean;
  /** A term that covers both values by counting rounds, if there is one. */
  extrapolate(left: Term, right: Term): Term | undefined;
}

export class Join {
  readonly result: State;
  /** The symbols made for slots that differ. */
  readonly symbols: { readonly left: Term; readonly right: Term; readonly merged: Term }[] = [];
  /** The slots in which the left state does not cover the right. */
  readonly differing: Slot[] = [];
  lostFacts = false;
  private readonly facts: Fact[] = [];

  constructor(
    private readonly frame: Frame,
    private readonly left: State,
    private readonly right: State,
    private readonly induction?: Induction,
  ) {
    this.result = left.clone();
    left.facts.forEach((fact, at) => {
      const { term, range } = fact;
      if (isShared(fact, at, right.facts) && (!induction || isFromCaller(term)))
        return void this.facts.push(fact);
      const other = this.rangeOnRight(term);
      this.lostFacts ||= !isWithin(other, range);
      this.record(term, range, other);
    });
    for (const slot of slotsOf(frame, left, right, induction ? "all" : "changed")) {
      const value = this.generalise(slot.left, slot.right, slot.isStepped);
      if (value !== slot.left) this.differing.push(slot);
      setSlot(this.result, slot, value);
    }
    this.result.facts = this.facts;
    this.result.history = commonHistory(left.history, right.history);
    this.result.isSpeculative = left.isSpeculative && right.isSpeculative;
    this.result.hasWaited = left.hasWaited || right.hasWaited;
    this.result.retired = this.joinRetired();
    this.result.closed = union(left.closed, right.closed);
    this.result.doubt =
      left.doubt &&
      right.doubt &&
      (left.doubt.reason.site === right.doubt.reason.site ? left.doubt : { ...left.doubt, precondition: [] });
    this.lostFacts ||= !!left.doubt && !right.doubt;
    left.mappings.forEach((mapping, at) => this.joinTypestate(mapping, right.mappings[at]));
  }

  /** What the merge key leaves out of a mapping. */
  private joinTypestate(left: Mapping, right: Mapping | undefined): void {
    const joined = this.result.mappingAt(left.base);
    if (!joined || !right || left === right) return;
    const [a, b] = [joined.segment, right.segment];
    const segment = a &&
      b && {
        ...a,
        isAscending: a.isAscending ?? b.isAscending,
        hasHoles: a.hasHoles || b.hasHoles,
        guard: a.guard.filter(({ term }) => b.guard.some((fact) => fact.term === term)),
      };
    this.lostFacts ||= segment?.hasHoles !== a?.hasHoles || segment?.isAscending !== a?.isAscending;
    this.lostFacts ||= !!left.makers && makersOf(right).some((call) => !left.makers?.includes(call));
    this.lostFacts ||= !left.uncertainty && !!right.uncertainty;
    const alternatives = left.alternatives ?? right.alternatives;
    this.result.update(joined, {
      segment,
      alternatives,
      uncertainty: left.uncertainty ?? right.uncertainty,
      isFoundEmpty: left.isFoundEmpty ?? right.isFoundEmpty,
      makers: left.makers && union(left.makers, makersOf(right)),
      isPin: left.isPin && right.isPin,
      isLent: left.isLent && right.isLent,
    });
  }

  private rangeOnRight(term: Term): Range {
    return rangeOf(this.onRight(term), this.right.facts);
  }

  private onRight(term: Term): Term {
    return this.induction ? substitute(term, this.induction.bindings) : term;
  }

  private record(term: Term, left: Range, right: Range): void {
    const mayWiden = this.induction && !(this.induction.isEarly && isFromCaller(term));
    const range = mayWiden ? widen(left, right) : hull(left, right);
    if (!isWithin(ANY, range)) this.facts.push({ term, range });
  }

  private generalise(left: Term, right: Term, isStepped: boolean): Term {
    if (this.onRight(left) === right) return left;
    // A loop that has ended after its first round knows its count as a number, and later rounds by its bound.
    if (
      !this.induction &&
      left.kind === "number" &&
      isFromCaller(right) &&
      resolve(right, this.left.facts) === left
    )
      return right;
    if (
      !this.induction &&
      right.kind === "number" &&
      isFromCaller(left) &&
      resolve(left, this.right.facts) === right
    )
      return left;
    const base = baseOf(left);
    if (base && base === baseOf(right)) {
      return add(base, this.generalise(subtract(left, base), subtract(right, base), isStepped));
    }
    if (left.kind === "closure" && right.kind === "closure" && left.head === right.head) {
      return closure(left.head, this.generaliseEach(left.operands, right.operands));
    }
    const [a, b] = [operandsIf(left, "promise"), operandsIf(right, "promise")];
    if (a && b) return operation("promise", this.generaliseEach(a, b));
    return (isStepped ? this.induction?.extrapolate(left, right) : undefined) ?? this.symbolFor(left, right);
  }

  private generaliseEach(left: readonly Term[], right: readonly Term[]): Term[] {
    return left.map((term, position) => this.generalise(term, right[position] ?? term, false));
  }

  /** Slots that were equal to each other in both states stay equal. */
  private symbolFor(left: Term, right: Term): Term {
    const known = this.symbols.find((pair) => pair.left === left && pair.right === right);
    if (known) return known.merged;
    const isAddress = possibleBases(left).some((base) => this.left.mappingAt(base));
    const merged = isAddress ? derivedFrom([left]) : symbol("merged", this.joinTraits(left, right));
    this.symbols.push({ left, right, merged });
    this.record(merged, rangeOf(left, this.left.facts), rangeOf(right, this.right.facts));
    return merged;
  }

  /** The first pass keeps what may be a fault, for the precise one to settle. So does `joinRetired`. */
  private joinTraits(one: Term, other: Term): Traits {
    const [left, right] = [traitsOf(one), traitsOf(other)];
    return {
      constants: this.joinConstants(one, other),
      methods: left.methods === right.methods ? left.methods : undefined,
      highmem: isPrecise(this.frame.entry) ? left.highmem && right.highmem : (left.highmem ?? right.highmem),
    };
  }

  private joinConstants(left: Term, right: Term): readonly number[] | undefined {
    if (this.induction || isPrecise(this.frame.entry)) return undefined;
    const [a, b] = [constantsOf(left), constantsOf(right)];
    return (a ?? b) && union(a ?? [], b ?? []).slice(0, LIMITS.mergedConstants);
  }

  private joinRetired(): readonly Mapping[] {
    const { left, right } = this;
    if (left.retired === right.retired) return left.retired;
    const isIn = (state: State, { page }: Mapping): boolean => state.retired.some((m) => m.page === page);
    if (isPrecise(this.frame.entry)) return left.retired.filter((mapping) => isIn(right, mapping));
    return [...left.retired, ...right.retired.filter((mapping) => !isIn(left, mapping))];
  }
}
