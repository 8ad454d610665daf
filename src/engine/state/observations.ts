/** Collects the observations of one exploration, and keeps their number bounded without losing any. */
import { LIMITS } from "../limits.js";
import { REASONS } from "../reasons.js";
import { identify } from "../symbolic/identity.js";
import { type PathCondition, NO_FACTS, implies } from "../symbolic/path-condition.js";
import { CONTAINS, contains, isCounter, isFromCaller, someLocalSymbol } from "../symbolic/term.js";
import { type Event, type Observation, diagnosticKey, isFault, mappingsIn } from "./events.js";

/** The facts that a caller could hold against an event. For the rest, it is enough that there is a path. */
function preconditionOf(event: Event, facts: PathCondition): PathCondition {
  const isCounted = event.kind === "span" || event.kind === "slots";
  if (
    event.kind === "slots"
      ? !event.growth
      : !(isFault(event) || ["span", "callers-unmap", "gave-up", "recursion"].includes(event.kind))
  ) {
    return NO_FACTS;
  }
  return facts.filter(({ term }) =>
    isFromCaller(term)
      ? term.kind !== "named" && (contains(term, CONTAINS.input) || term.kind === "operation")
      : isCounted && someLocalSymbol(term, isCounter),
  );
}

/** A mapping that more calls may have made has more verdicts to bear on. */
function makersKey(event: Event): string {
  const isForVerdicts =
    isFault(event) || ["gave-up", "assumption", "obstacle", "deprecated-unmap"].includes(event.kind);
  return isForVerdicts
    ? mappingsIn(event)
        .flatMap(({ makers = [] }) => makers.map(identify))
        .join()
    : "";
}

/** Each way out of a leak is worth a note. */
function exitKey(event: Event): string {
  return event.kind === "leak" ? `${event.exit?.start} ${event.mapping.isFoundEmpty}` : "";
}

export class Observations {
  /** For each thing that was seen, the ways to it. */
  private readonly witnesses = new Map<string, Observation[]>();
  private spans = 0;

  /** `width` is how many ways to one thing are kept apart. */
  constructor(private readonly width: number) {}

  get all(): Observation[] {
    return [...this.witnesses.values()].flat();
  }

  add(seen: Observation): void {
    const { event, doubt, offset, trace } = seen;
    if (event.kind === "span" && this.spans >= LIMITS.openAccesses) return;
    // One that may prove void, or is in doubt, must not keep out one that holds.
    const key = `${diagnosticKey(seen)} ${!doubt} ${exitKey(event)} ${offset?.newest?.id} ${makersKey(event)}`;
    const known = this.witnesses.get(key) ?? [];
    if (known.some((other) => other.facts.every((fact) => implies(seen.facts, fact)))) return;
    const facts = preconditionOf(event, seen.facts);
    const last = known.at(-1);
    if (!last || known.length < this.width) {
      this.spans += Number(event.kind === "span");
      this.witnesses.set(key, [...known, { ...seen, facts }]);
    } else if (event.kind !== "span") {
      // What is common to the further ways may hold where none of them does. That settles nothing for a caller.
      const common = last.facts.filter((fact) => implies(facts, fact));
      const isOverflow = this.width > 1 && known.length === this.width;
      const vague = doubt ?? { reason: REASONS.manyWays(trace[0].site), precondition: NO_FACTS };
      if (isOverflow) known.push({ ...seen, facts: common, doubt: vague });
      else known[known.length - 1] = { ...last, facts: common };
    }
  }
}
