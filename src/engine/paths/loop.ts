/**
 * Loops. A round that changes the shape is followed as it is, so a loop that fills an array with
 * mappings unrolls. Rounds of one shape are summed up in a state that is widened until it covers them.
 */
import { LIMITS } from "../limits.js";
import { add, divideExactly, linearOf, subtract } from "../values/linear.js";
import { keeping } from "../values/lists.js";
import { ONE, symbol } from "../values/make.js";
import { substitute } from "../values/operators.js";
import { type Term, isFromCaller, mentions, operandsIf, someLocalSymbol } from "../values/term.js";
import type { Frame } from "./frame.js";
import { type Induction, Join } from "./join.js";
import { pathsAgree } from "./likeness.js";
import { groupByShape } from "./merge.js";
import { isPrecise } from "./pass.js";
import { Outliner } from "./shape.js";
import { type Slot, setSlot, slotsOf } from "./slots.js";
import type { State } from "./state.js";
import { collectGarbage, dropDeadFacts } from "./tidy.js";

/** Covers every round so far of one shape. */
class Invariant {
  /** The symbols that stand for another value in each round. */
  private readonly varying = new Set<Term>();
  private counter: Term | undefined;
  private widenings = 0;

  constructor(
    private readonly frame: Frame,
    public state: State,
  ) {}

  /** Widens the invariant to cover `arrival`, and says whether it had to. */
  absorb(arrival: State): boolean {
    if (this.widenings >= LIMITS.widenings) return false;
    this.dropMovingCells(arrival);
    const join = new Join(this.frame, this.state, arrival, this.inductionFor(arrival));
    // An object that was merged away must not keep the loop going.
    collectGarbage(join.result);
    dropDeadFacts(join.result);
    const grew = join.result.cells.some(({ place }) => !this.state.isWritten(place));
    if (join.differing.length === 0 && !join.lostFacts && !grew) return false;

    this.widenings++;
    for (const { merged } of join.symbols) this.varying.add(merged);
    this.state = join.result;
    const { counter } = this;
    if (counter && join.differing.some((slot) => mentions(slot.left, counter))) this.replaceCounter(counter);
    return true;
  }

  /** `a[i]` is another cell in each round, so what was written there cannot be carried over. */
  private dropMovingCells(arrival: State): void {
    const outliner = new Outliner(arrival);
    const moves = (found: Term): boolean => this.varying.has(found) || !this.state.holds(found);
    for (const { place, value } of arrival.cells) {
      if (isFromCaller(place) || this.state.isWritten(place) || outliner.outline(value)) continue;
      if (someLocalSymbol(place, moves)) arrival.erase(place);
    }
  }

  private inductionFor(arrival: State): Induction {
    const mayCount = !this.counter;
    return {
      bindings: this.bind(slotsOf(this.frame, this.state, arrival, "all")),
      extrapolate: (left, right) => {
        const step = subtract(right, left);
        if (!mayCount || step.kind !== "number" || step.value === 0) return undefined;
        this.counter ??= this.newCounter();
        return add(left, this.counter, step.value);
      },
    };
  }

  /** Solves each slot for the varying symbol in it. */
  private bind(slots: readonly Slot[]): Map<Term, Term> {
    const bindings = new Map<Term, Term>();
    const solve = (left: Term, right: Term): void => {
      if (left.kind === "closure" || operandsIf(left, "promise")) {
        return solveEach(left.operands, right.operands);
      }
      if (isFromCaller(left)) return;
      const [part, another] = linearOf(left).parts.filter(({ atom }) => this.varying.has(atom));
      if (!part || another) return;
      const change = divideExactly(subtract(right, left), part.factor);
      const isNextRound = change && part.atom === this.counter && change === ONE;
      if (change && (isNextRound || !bindings.has(part.atom))) {
        bindings.set(part.atom, left === part.atom ? right : add(part.atom, change));
      }
    };
    const solveEach = (left: readonly Term[], right: readonly Term[]): void =>
      left.forEach((term, position) => solve(term, right[position] ?? term));

    for (const slot of slots) solve(slot.left, slot.right);
    return bindings;
  }

  private newCounter(): Term {
    const counter = symbol("counter");
    this.varying.add(counter);
    return counter;
  }

  /** What was concluded while a variable wrongly moved in step with the counter is void. */
  private replaceCounter(broken: Term): void {
    this.frame.brokenCounters.push(broken);
    this.counter = this.newCounter();
    const renaming = new Map([[broken, this.counter]]);
    for (const slot of slotsOf(this.frame, this.state, this.state, "all")) {
      setSlot(this.state, slot, substitute(slot.left, renaming));
    }
    this.state.facts = keeping(this.state.facts, (fact) => !mentions(fact.term, broken));
  }
}

export class LoopHead {
  private readonly invariants = new Map<string, Invariant[]>();
  private unrolled = 0;

  constructor(private readonly frame: Frame) {}

  get shapes(): number {
    return this.invariants.size;
  }

  /** The states with which the loop has to be run again. */
  admit(arrivals: readonly State[], roundsLeft: (state: State) => number): readonly State[] {
    const { entry, fn } = this.frame;
    const { most, inSmallFunction, inAll } = LIMITS.unrolling;
    const limit = fn.blocks.length <= LIMITS.smallFunction ? inSmallFunction : most;
    const isShort = (state: State): boolean => roundsLeft(state) <= limit;
    // Widening would lose which element of an array is meant.
    const unrolls = isPrecise(entry) && arrivals.every(isShort) && this.unrolled++ < inAll;
    return unrolls ? arrivals : this.widen(arrivals);
  }

  private widen(arrivals: readonly State[]): State[] {
    const changed = new Set<Invariant>();
    for (const [shape, states] of groupByShape(this.frame, arrivals)) {
      const invariants = this.invariants.get(shape) ?? [];
      this.invariants.set(shape, invariants);
      for (const state of states) {
        const invariant = this.choose(invariants, state);
        if (!invariant) {
          const first = new Invariant(this.frame, state);
          invariants.push(first);
          changed.add(first);
        } else if (!this.frame.entry.pass.isSampling && invariant.absorb(state)) changed.add(invariant);
      }
    }
    return [...changed].map((invariant) => invariant.state.clone());
  }

  private choose(invariants: readonly Invariant[], state: State): Invariant | undefined {
    const { width, isSampling } = this.frame.entry.pass;
    if (width === 1 || isSampling) return invariants[width - 1];
    const agreeing = invariants.find((invariant) => pathsAgree(this.frame, invariant.state, state));
    return agreeing ?? invariants[width - 1];
  }
}
