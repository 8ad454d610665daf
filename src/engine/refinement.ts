/** Merging can invent a path, so a fault counts only if it survives a closer look. */
import type { IrFunction } from "../ir/ir.js";
import { plainEntry } from "./interproc/calling-context.js";
import type { Summary } from "./interproc/summary.js";
import { LIMITS } from "./limits.js";
import { REASONS } from "./reasons.js";
import { type Observation, diagnosticKey, isFault, isManifest } from "./state/events.js";
import { CHEAP, COUNTING, NARROW, SAMPLING, WIDE } from "./state/pass.js";
import type { Summaries } from "./summaries.js";
import { NO_FACTS } from "./symbolic/path-condition.js";

/** What a closer look may turn into a verified mapping. */
function isUnclear({ event, doubt }: Observation): boolean {
  if (event.kind === "gave-up") return event.reason.kind === "ambiguous" || event.reason.kind === "suspected";
  return isFault(event) && !!doubt;
}

/** A path that was never merged has the better notes. Faults without one are `unconfirmed`, if that is given. */
function withWitnesses(summary: Summary, witnesses: readonly Observation[], isConclusive: boolean): Summary {
  const observations = summary.observations.flatMap((observation) => {
    if (!isManifest(observation)) return observation;
    const witness = witnesses.find((other) => diagnosticKey(other) === diagnosticKey(observation));
    const doubt = { reason: REASONS.unconfirmed(observation.trace[0].site), precondition: NO_FACTS };
    return witness ?? (isConclusive ? observation : { ...observation, doubt });
  });
  return { ...summary, observations };
}

/** What a function does by itself, with nothing known of its callers. */
export function refinedSummary(summaries: Summaries, fn: IrFunction): Summary {
  let summary = summaries.of(plainEntry(fn, CHEAP));
  const { observations, skipped, guards, work } = summary;
  const mayClear = !skipped && work <= LIMITS.stepsToClear && observations.some(isUnclear);
  if (!observations.some(isManifest) && !mayClear) return summary;

  const watched = [...guards].sort();
  let sampled: readonly Observation[] | undefined;
  const witnesses = (): readonly Observation[] =>
    (sampled ??= summaries.of(plainEntry(fn, SAMPLING, watched)).observations.filter(isManifest));
  const unconfirmed = (): Observation[] =>
    summary.observations
      .filter(isManifest)
      .filter((fault) => !witnesses().some((other) => diagnosticKey(other) === diagnosticKey(fault)));
  if (skipped !== undefined || work > LIMITS.stepsToConfirm)
    return withWitnesses(summary, witnesses(), false);

  const isBesideFault = ({ trace }: Observation): boolean =>
    observations.some((other) => isManifest(other) && other.trace[0].site === trace[0].site);
  const isSettled =
    unconfirmed().length === 0 && (!mayClear || observations.filter(isUnclear).every(isBesideFault));
  for (let round = 0; round < 2 && !isSettled; round++) {
    const open = unconfirmed();
    if (round > 0 && open.length === 0) break;
    const last = open.some(({ event }) => event.kind === "nesting") ? COUNTING : WIDE;
    const closer = summaries.of(plainEntry(fn, round === 0 ? NARROW : last, watched));
    if (closer.skipped) return withWitnesses(summary, sampled ?? [], false);
    summary = closer;
  }
  return withWitnesses(summary, summary.observations.some(isManifest) ? witnesses() : [], true);
}
