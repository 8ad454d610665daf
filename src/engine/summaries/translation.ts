/** Restates what a callee's summary says in the terms of one call. */
import type { Invocation } from "../effects/deed.js";
import { newBase } from "../effects/map.js";
import { newObject, placeOf, read } from "../effects/memory.js";
import type { Event } from "../paths/frame.js";
import { type Mapping, type State, type SuspectUnmap, changed } from "../paths/state.js";
import type { Trail } from "../report.js";
import { type Facts, assume } from "../values/facts.js";
import { reference, referent, symbol } from "../values/make.js";
import { rebuild } from "../values/operators.js";
import { type CellTerm, type Term, isLiteral } from "../values/term.js";
import type { Projection } from "./projection.js";

/** A long way into helpers keeps its first and last steps. */
const TRAIL_ENDS = 6;

export class Translation {
  private readonly made = new Map<Term, Term>();

  /** `before` is the caller's state at the call. `after` is the one being built from it. */
  constructor(
    private readonly invocation: Invocation,
    private readonly projection: Projection,
    private readonly after: State,
  ) {}

  private get before(): State {
    return this.invocation.state;
  }

  term(term: Term): Term {
    if (isLiteral(term)) return term;
    const known = this.projection.originals.get(term) ?? this.made.get(term);
    if (known) return known;
    switch (term.kind) {
      case "cell":
        return read(this.before, this.place(term));
      case "reference":
        return reference(this.place(referent(term)));
      case "symbol":
        return this.remember(term, symbol(term.name === "merged" ? "merged" : "unknown", term.traits));
      case "mapping":
        return this.remember(term, newBase(this.after, this.invocation.trail, this.taken()));
      case "object":
        return this.remember(
          term,
          newObject(this.after, this.invocation.call, term.traits.methods, this.taken()),
        );
      default:
        return rebuild(term, (child) => this.term(child));
    }
  }

  place({ base, index }: CellTerm): CellTerm {
    return placeOf(this.before, this.term(base), this.term(index));
  }

  private taken(): Term[] {
    return [...this.made.values(), ...this.projection.originals.values()];
  }

  private remember(term: Term, translated: Term): Term {
    this.made.set(term, translated);
    return translated;
  }

  /** `known` with the callee's facts added, or undefined if this call cannot go that way. */
  facts(known: Facts, callees: Facts): Facts | undefined {
    let facts: Facts | undefined = known;
    for (const { term, range } of callees) facts &&= assume(facts, this.term(term), range);
    return facts;
  }

  trail(inside: Trail): Trail {
    const kept = inside.length > 2 * TRAIL_ENDS ? inside.toSpliced(TRAIL_ENDS, 1) : inside;
    return [...this.invocation.trail, ...kept];
  }

  /** The caller's mapping that the callee inherited as `mapping`. */
  original(mapping: Mapping): Mapping | undefined {
    return mapping.isInherited ? this.before.mappingAt(this.term(mapping.base)) : undefined;
  }

  /** The mapping as the caller now knows it. */
  mapping(mapping: Mapping): Mapping {
    const original = this.original(mapping);
    const release = original?.release ?? (mapping.release && this.trail(mapping.release));
    const overtakenBy = mapping.overtakenBy && (original?.overtakenBy ?? this.suspect(mapping.overtakenBy));
    const { isExcused } = mapping;
    if (original) return changed(original, { release, overtakenBy, isExcused });

    const { kind, name, isOptional } = mapping;
    const [base, page] = [this.term(mapping.base), this.term(mapping.page)];
    const origin = this.trail(mapping.origin);
    return { kind, name, base, page, origin, release, overtakenBy, isExcused, isOptional };
  }

  private suspect({ trail, released }: SuspectUnmap): SuspectUnmap {
    return {
      trail: this.trail(trail),
      history: this.before.history,
      released: released && this.mapping(released),
    };
  }

  event(event: Event): Event {
    switch (event.kind) {
      case "order":
        return {
          ...event,
          mapping: event.mapping && this.mapping(event.mapping),
          later: this.mapping(event.later),
        };
      case "nesting":
        return { ...event, live: event.live.map((mapping) => this.mapping(mapping)) };
      case "callers-unmap":
        return { ...event, argument: this.term(event.argument) };
      case "highmem-address":
        return event;
      case "sleep":
        if (event.under === "preempt-disable")
          return { ...event, since: event.since ?? this.before.preemption.at(-1) };
        return { ...event, mapping: event.mapping && this.mapping(event.mapping) };
      default:
        return event.mapping ? { ...event, mapping: this.mapping(event.mapping) } : event;
    }
  }
}
