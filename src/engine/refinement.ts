/** Merging can invent a path, so a fault counts only if it survives a closer look. */
import type { Call, IrFunction } from "../ir/ir.js";
import type { Site } from "../ir/source.js";
import { groupBy } from "../util/maps.js";
import { plainEntry } from "./interproc/calling-context.js";
import type { Summary } from "./interproc/summary.js";
import { LIMITS } from "./limits.js";
import { REASONS } from "./reasons.js";
import { type Observation, diagnosticKey, isFault, isManifest, mappingsIn } from "./state/events.js";
import { type Mapping, areSiblings, makersOf } from "./state/mapping.js";
import { type Pass, CHEAP, COUNTING, NARROW, SAMPLING, WIDE } from "./state/pass.js";
import type { Summaries } from "./summaries.js";
import { NO_FACTS } from "./symbolic/path-condition.js";

/** What a closer look may turn into a verified mapping. */
function isUnclear({ event, doubt }: Observation): boolean {
  if (event.kind === "gave-up") return event.reason.kind === "ambiguous" || event.reason.kind === "suspected";
  return isFault(event) && !!doubt;
}

/** The calls whose mappings have been folded into segments. */
function foldedCallsOf({ observations }: Summary): Site[] {
  return observations
    .flatMap(({ event }) => mappingsIn(event))
    .flatMap(({ isFolded, origin }) => (isFolded ? origin[0].site : []));
}

/** No choice of paths can mend the leak of a mapping that none of them unmaps, hands on or may have lost. */
function leaksOnEveryPath(
  { unmapped, outcomes, observations, skipped }: Summary,
  { event }: Observation,
): boolean {
  if (event.kind !== "leak" || event.mapping.makers || event.mapping.isFolded || skipped) return false;
  const isSame = (other: Mapping): boolean => areSiblings(other, event.mapping);
  const mayBeLost = ({ event: other }: Observation): boolean =>
    other.kind === "gave-up" &&
    isSame(other.mapping) &&
    ["kept", "ambiguous", "unreadable"].includes(other.reason.kind);
  return (
    !unmapped.has(event.mapping.origin[0].site) &&
    !outcomes.some((outcome) => outcome.live().some(isSame)) &&
    !observations.some(mayBeLost)
  );
}

/** Every pass covers all paths. So nothing that a later one says counts against a mapping which `first` has cleared. */
function isOpenAfter(first: Summary): (observation: Observation) => boolean {
  const bearsOnVerdict = ({ event }: Observation): boolean =>
    event.kind === "gave-up" ||
    (isFault(event) && event.kind !== "overrun" && event.kind !== "highmem-address");
  const callsOf = ({ event }: Observation): Call[] => mappingsIn(event).flatMap(makersOf);
  const open = new Set(first.observations.filter(bearsOnVerdict).flatMap(callsOf));
  const isCleared = (call: Call): boolean => first.unmapped.has(call.site) && !open.has(call);
  return (observation) => {
    const calls =
      bearsOnVerdict(observation) && !first.skipped && !first.incomplete ? callsOf(observation) : [];
    return calls.length === 0 || !calls.every(isCleared);
  };
}

class Refinement {
  private summary: Summary;
  private readonly first: Summary;
  private witnesses: ReadonlyMap<string, readonly Observation[]> | undefined;

  constructor(
    private readonly summaries: Summaries,
    private readonly fn: IrFunction,
  ) {
    this.first = this.summary = summaries.of(plainEntry(fn, CHEAP));
  }

  run(): Summary {
    const { observations, skipped, work } = this.first;
    const faults = observations.filter(isManifest);
    const isBesideFault = ({ trace }: Observation): boolean =>
      faults.some((fault) => fault.trace[0].site === trace[0].site);
    const mayClear =
      !skipped && work <= LIMITS.stepsToClear && !observations.filter(isUnclear).every(isBesideFault);
    if (faults.length === 0 && !mayClear) return this.first;
    if (skipped !== undefined || work > LIMITS.stepsToConfirm) return this.concluded(false);
    if (!mayClear && this.unwitnessed().length === 0) return this.concluded(true);

    if (!this.lookCloser(NARROW)) return this.concluded(false);
    const open = this.unwitnessed();
    if (open.some(({ event }) => event.kind === "nesting")) return this.concluded(this.count());
    return this.concluded(open.length === 0 || this.lookCloser(WIDE));
  }

  /** Drops the nesting faults that do not happen when mappings are counted one by one. Says whether that settles all. */
  private count(): boolean {
    const counted = this.explore(COUNTING);
    if (counted.skipped) return false;
    const keys = new Set(counted.observations.filter(isManifest).map(diagnosticKey));
    const isRefuted = (one: Observation): boolean =>
      isManifest(one) && one.event.kind === "nesting" && !keys.has(diagnosticKey(one));
    this.summary = {
      ...this.summary,
      observations: this.summary.observations.filter((one) => !isRefuted(one)),
    };
    return this.unwitnessed().every((one) => keys.has(diagnosticKey(one)));
  }

  private explore(pass: Pass): Summary {
    return this.summaries.of(plainEntry(this.fn, pass, [...this.first.guards].sort()));
  }

  /** Says whether the pass got to the end. */
  private lookCloser(pass: Pass): boolean {
    const closer = this.explore(pass);
    if (!closer.skipped) this.summary = closer;
    return !closer.skipped;
  }

  /** The same fault on a path that was never merged. */
  private witnessOf(fault: Observation): Observation | undefined {
    this.witnesses ??= groupBy(this.explore(SAMPLING).observations.filter(isManifest), diagnosticKey);
    const [first, ...others] = this.witnesses.get(diagnosticKey(fault)) ?? [];
    if (first?.event.kind !== "leak" || !first.event.exit) return first;
    const exits = others.flatMap(({ event }) => (event.kind === "leak" && event.exit) || []);
    const otherExits = [...new Map(exits.map((exit) => [exit.start, exit])).values()];
    const { start } = first.event.exit;
    return {
      ...first,
      event: { ...first.event, otherExits: otherExits.filter((exit) => exit.start !== start) },
    };
  }

  private unwitnessed(): Observation[] {
    return this.summary.observations.filter((one) => isManifest(one) && !this.witnessOf(one));
  }

  /** A witness has the better notes. A fault without one stands only if it has survived every pass. */
  private concluded(hasSurvived: boolean): Summary {
    const folded = [this.first, this.summary].flatMap(foldedCallsOf);
    // A segment covers more than its loop can do, in every pass.
    const restsOnFolding = ({ event }: Observation): boolean =>
      event.kind !== "nesting" && mappingsIn(event).some(({ origin }) => folded.includes(origin[0].site));
    const observations = this.summary.observations.filter(isOpenAfter(this.first)).map((observation) => {
      if (!isManifest(observation)) return observation;
      const doubt = { reason: REASONS.unconfirmed(observation.trace[0].site), precondition: NO_FACTS };
      const stands =
        (hasSurvived || leaksOnEveryPath(this.first, observation)) && !restsOnFolding(observation);
      return this.witnessOf(observation) ?? (stands ? observation : { ...observation, doubt });
    });
    return { ...this.summary, observations };
  }
}

/** What a function does by itself, with nothing known of its callers. */
export function refinedSummary(summaries: Summaries, fn: IrFunction): Summary {
  return new Refinement(summaries, fn).run();
}
