/** Restates what a callee's summary says in the terms of one call. */
import { isAtomic } from "../checkers/sleep.js";
import { LIMITS } from "../limits.js";
import { type Trace, lastStep } from "../report.js";
import type { Invocation } from "../state/context.js";
import type { Doubt } from "../state/events.js";
import { type Mapping, type SuspectUnmap, changed, isOwn, rewritten } from "../state/mapping.js";
import type { State } from "../state/state.js";
import { add } from "../symbolic/linear.js";
import { ONE, ZERO, mappingBase, object, reference, referent, symbol, unknown } from "../symbolic/make.js";
import { rebuild } from "../symbolic/operators.js";
import { type Fact, type PathCondition, assume, implies } from "../symbolic/path-condition.js";
import { type CellTerm, type Term, isCounter, isLiteral, operandsIf } from "../symbolic/term.js";
import { newBase } from "../transfer/map.js";
import { newObject, placeOf, read } from "../transfer/memory.js";
import { traitsOfPage } from "../transfer/pages.js";
import type { CallingContext } from "./calling-context.js";

/** What those objects and mappings are named after that end with the callee, and those that it has given up on. */
const TRANSIENT = {};
const GIVEN_UP = {};

export class Translation {
  private readonly made = new Map<Term, Term>();

  /**
   * The invocation has the caller's state at the call. `after` has an outcome, and the state that is being built
   * from it. Without it, what is translated does not outlive the call, and so loop counters keep their meaning.
   */
  constructor(
    private readonly invocation: Invocation,
    readonly context: CallingContext,
    private readonly after?: { readonly callee: State; readonly caller: State },
  ) {}

  private get before(): State {
    return this.invocation.state;
  }

  term(term: Term): Term {
    if (isLiteral(term)) return term;
    const known = this.context.originals.get(term) ?? this.made.get(term);
    if (known) return known;
    switch (term.kind) {
      case "cell":
        return read(this.before, this.place(term));
      case "reference":
        return reference(this.place(referent(term)));
      case "symbol": {
        const role = term.name === "merged" || (isCounter(term) && !this.after) ? term.name : "unknown";
        const { allocation } = term.traits;
        const traits = allocation ? traitsOfPage(allocation.site, this.term(allocation.flags)) : term.traits;
        return this.remember(term, symbol(role === "input" ? "unknown" : role, traits));
      }
      case "mapping":
        return this.remember(term, this.newBase(term));
      case "object":
        return this.remember(
          term,
          this.after
            ? newObject(this.after.caller, this.invocation.call, term.traits, this.taken())
            : object(this.made.size, TRANSIENT, term.traits),
        );
      default:
        if (operandsIf(term, "in-atomic") && isAtomic(this.invocation.frame, this.before)) return ONE;
        return rebuild(term, (child) => this.term(child));
    }
  }

  place({ base, index }: CellTerm): CellTerm {
    return placeOf(this.before, this.term(base), this.term(index));
  }

  /** Names a mapping that the callee keeps in a structure after the place where it is made, not after this call. */
  nameAsKept({ base, origin }: Mapping): void {
    if (this.after) this.remember(base, newBase(this.after.caller, lastStep(origin).site, this.taken()));
  }

  private newBase(base: Term): Term {
    if (!this.after) return mappingBase(this.made.size, TRANSIENT);
    if (!this.after.callee.mappingAt(base)) return add(mappingBase(0, GIVEN_UP), unknown());
    return newBase(this.after.caller, this.invocation.call.site, this.taken());
  }

  private taken(): Term[] {
    return [...this.made.values(), ...this.context.originals.values()];
  }

  private remember(term: Term, translated: Term): Term {
    this.made.set(term, translated);
    return translated;
  }

  fact({ term, range }: Fact): Fact {
    const translated = this.term(term);
    // A member that is only followed, and never tested, may be an array. That is not zero for being full of zeroes.
    const isZero =
      translated.kind === "cell" &&
      range.min !== 1 &&
      isLiteral(translated.index) &&
      this.before.isZeroed(translated.base);
    return { term: isZero ? ZERO : translated, range };
  }

  /** `known` with the callee's facts added, or undefined if this call cannot go that way. */
  facts(known: PathCondition, callees: PathCondition): PathCondition | undefined {
    let facts: PathCondition | undefined = known;
    for (const fact of callees) facts &&= assume(facts, this.fact(fact).term, fact.range);
    return facts;
  }

  /** What is left of a doubt. Nothing, if this caller makes its precondition true. */
  doubt(doubt: Doubt | undefined): Doubt | undefined {
    if (!doubt || doubt.precondition.length === 0) return doubt;
    const open = doubt.precondition
      .map((fact) => this.fact(fact))
      .filter((fact) => !implies(this.before.facts, fact));
    return open.length > 0 ? { reason: doubt.reason, precondition: open } : undefined;
  }

  trace(inside: Trace): Trace {
    const kept = inside.length > 2 * LIMITS.traceEnds ? inside.toSpliced(LIMITS.traceEnds, 1) : inside;
    return [...this.invocation.trace, ...kept];
  }

  /** The mapping as the caller now knows it. */
  mapping(mapping: Mapping): Mapping {
    const original = isOwn(mapping) ? undefined : this.context.originalOf(mapping);
    const release = original?.release ?? (mapping.release && this.trace(mapping.release));
    const overtakenBy = original?.overtakenBy ?? (mapping.overtakenBy && this.suspect(mapping.overtakenBy));
    const { isSettled } = mapping;
    if (original && (!original.segment || mapping.owner === "frame")) {
      return changed(original, { release, overtakenBy, isSettled: isSettled ?? original.isSettled });
    }
    const { base, page, segment } = rewritten(mapping, (term) => this.term(term));
    const now = { base, page, segment, release, overtakenBy, isSettled };
    if (original) return changed(original, now);
    return changed(mapping, {
      ...now,
      origin: this.trace(mapping.origin),
      makers: undefined,
      pendingUse: undefined,
      missedBy: undefined,
      isOverwritten: false,
    });
  }

  /** The caller's mappings that the callee means by `mapping`. */
  mappings(mapping: Mapping): readonly Mapping[] {
    return mapping.owner === "frame" ? this.context.frame : [this.mapping(mapping)];
  }

  private suspect({ trace, released }: SuspectUnmap): SuspectUnmap {
    return {
      trace: this.trace(trace),
      history: this.before.history,
      released: released && this.mapping(released),
    };
  }
}
