/**
 * Loops. A round that changes the property state is followed as it is. Rounds with the same one are summed
 * up in an invariant: a state that is widened until it covers them all.
 */
import type { BlockId } from "../../ir/ir.js";
import { REASONS } from "../reasons.js";
import type { Reason } from "../report.js";
import { LIMITS } from "../limits.js";
import { add, divideExactly, linearOf, subtract } from "../symbolic/linear.js";
import { keeping } from "../symbolic/lists.js";
import { ONE, ZERO, symbol } from "../symbolic/make.js";
import { substitute } from "../symbolic/operators.js";
import { type Term, isFromCaller, mentions, operandsIf, someLocalSymbol } from "../symbolic/term.js";
import type { Frame } from "../state/frame.js";
import { type Induction, Join } from "./join.js";
import { pathsAgree } from "./similarity.js";
import { groupByKey } from "./merge.js";
import { isPrecise } from "../state/pass.js";
import { Abstraction } from "../state/merge-key.js";
import { type Slot, setSlot, slotsOf } from "./slots.js";
import type { State } from "../state/state.js";
import { collectGarbage, dropDeadFacts } from "../state/prune.js";

/** Covers every round so far of one property state. */
class Invariant {
  /** The symbols that stand for another value in each round. */
  private readonly varying = new Set<Term>();
  counter: Term | undefined;
  widenings = 0;

  constructor(
    private readonly frame: Frame,
    public state: State,
  ) {}

  /** Widens the invariant to cover `arrival`, and says whether it had to. */
  absorb(arrival: State): boolean {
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
    const abstraction = new Abstraction(arrival);
    const moves = (found: Term): boolean => this.varying.has(found) || !this.state.holds(found);
    for (const { place, value } of arrival.cells) {
      if (isFromCaller(place) || this.state.isWritten(place) || abstraction.of(value)) continue;
      if (someLocalSymbol(place, moves)) arrival.erase(place);
    }
  }

  private inductionFor(arrival: State): Induction {
    const mayCount = !this.counter;
    return {
      isEarly: this.widenings < LIMITS.roundsBeforeWidening,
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

  private crowd: number = LIMITS.propertyStates;

  constructor(
    private readonly frame: Frame,
    private readonly block: BlockId,
  ) {}

  get propertyStates(): number {
    return this.invariants.size;
  }

  /** Says so once each time that the loop has gone through too many more property states. */
  get isCrowded(): boolean {
    if (this.invariants.size <= this.crowd) return false;
    this.crowd = this.invariants.size + LIMITS.furtherLoopStates;
    return true;
  }

  counterStarts(): Map<Term, Term> {
    return new Map(
      [...this.invariants.values()].flat().flatMap(({ counter }) => (counter ? [[counter, ZERO]] : [])),
    );
  }

  /** The states with which the loop has to be run again. */
  admit(arrivals: readonly State[], roundsLeft: (state: State) => number): readonly State[] {
    const { entry, fn } = this.frame;
    const { inAll, short } = LIMITS.unrolling;
    const { rounds } = fn.blocks.length <= short.blocks ? short : LIMITS.unrolling;
    const isShort = (state: State): boolean => roundsLeft(state) <= rounds;
    // Widening would lose which element of an array is meant.
    const unrolls = isPrecise(entry) && arrivals.every(isShort) && this.unrolled++ < inAll;
    return unrolls ? arrivals : this.widen(arrivals);
  }

  private widen(arrivals: readonly State[]): State[] {
    const changed = new Set<Invariant>();
    for (const [key, states] of groupByKey(this.frame, arrivals)) {
      const invariants = this.invariants.get(key) ?? [];
      this.invariants.set(key, invariants);
      for (const state of states) {
        const invariant = this.choose(invariants, state);
        if (!invariant) {
          const first = new Invariant(this.frame, state);
          invariants.push(first);
          changed.add(first);
        } else if (!this.frame.entry.pass.isSampling && invariant.absorb(state)) {
          if (invariant.widenings <= LIMITS.widenings) changed.add(invariant);
          else this.frame.incomplete ??= this.unsettled();
        }
      }
    }
    return [...changed].map((invariant) => invariant.state.clone());
  }

  private unsettled(): Reason {
    const { fn } = this.frame;
    const end = fn.blocks[this.block]?.terminator;
    return REASONS.unsettledLoop((end?.kind === "branch" && end.site) || fn.site, fn.name);
  }

  private choose(invariants: readonly Invariant[], state: State): Invariant | undefined {
    const { width, isSampling } = this.frame.entry.pass;
    if (width === 1 || isSampling) return invariants[width - 1];
    const agreeing = invariants.find((invariant) => pathsAgree(this.frame, invariant.state, state));
    return agreeing ?? invariants[width - 1];
  }
}
