/** Turns a function's observations into faults: one for each mistake, at the place to mend it. */
import type { Effect } from "../../api/effects.js";
import { BUILT_IN_METHODS } from "../../api/javascript.js";
import type { IrFunction } from "../../ir/ir.js";
import { type Site, encloses, isSameSite } from "../../ir/source.js";
import type { Summary } from "../interproc/summary.js";
import { LIMITS } from "../limits.js";
import { lastStep, type Decision, type Detail, type Fault, type Step, type Trace } from "../report.js";
import { type Observation, isFault, mappingIn, mappingsIn } from "../state/events.js";
import type { History, Mapping } from "../state/mapping.js";

/** Whether some helper on the way has this fault or caveat by itself, and so reports it. */
export function isHelpersOwn(
  root: IrFunction,
  observation: Observation,
  summaryOf: (fn: IrFunction) => Summary,
): boolean {
  const { event, trace, doubt, blame } = observation;
  const isInHelper = ({ origin }: Mapping): boolean => origin.length > 1 && origin[0].site === trace[0].site;
  if (!isFault(event) && !(event.kind === "gave-up" && mappingsIn(event).every(isInHelper))) return false;
  // A helper that is right for some callers leaves the finding to one that shows it to be wrong.
  const isLeftToCaller = (own: Observation, { site }: Step): boolean =>
    own.blame === "callers" &&
    (event.kind === "nesting" ? blame !== "callers" && !doubt : site.file !== root.site.file);
  // A C function that does not reach the API is not analysed by itself.
  const isAnalysed = ({ call }: Step): boolean =>
    root.site.file.language !== "c" || call?.callee.kind !== "function" || call.callee.mayReachApi();
  return trace
    .slice(1)
    .some(
      (step, depth) =>
        step.fn !== root &&
        isAnalysed(trace[depth] ?? step) &&
        summaryOf(step.fn).observations.some(
          (own) =>
            own.event.kind === event.kind &&
            isSameSite(own.trace[0].site, step.site) &&
            (!own.doubt || !!doubt || !isFault(event)) &&
            !isLeftToCaller(own, step),
        ),
    );
}

/** A callback is part of the function that it is written in; a helper that takes arguments is not. */
function isCallbackOf(root: IrFunction, { fn }: Step, from: Step): boolean {
  if (!encloses(root.site, fn.site)) return false;
  const callee = from.call?.callee;
  const isCalledBack =
    callee?.kind === "api" ||
    (callee?.kind === "value"
      ? from.fn !== root
      : callee?.kind === "method" && BUILT_IN_METHODS.get(callee.name)?.kind === "defer");
  const takesNothing = fn.parameters.length === 0 && (fn.receiver === undefined || root.kind !== "module");
  return fn === root || isCalledBack || takesNothing || encloses(from.site, fn.site);
}

/** The trace from the step at which to report. */
function place(root: IrFunction, { event, trace, blame }: Observation): Trace {
  // Below the call that picks a member, there may be wrappers that only pass it on.
  const picksMember = ({ call }: Step): boolean => !!call?.arguments.some(({ kind }) => kind === "load");
  const blamed = trace.slice(event.kind === "mismatch" ? trace.findLastIndex(picksMember) : -1);
  const isHere = blame === "function" && blamed[0]?.site.file.path === root.site.file.path;
  const start = trace.findLastIndex((step, depth) => isCallbackOf(root, step, trace[depth - 1] ?? step));
  const [first = trace[0], ...rest] = isHere ? blamed : trace.slice(Math.max(start, 0));
  const site = (event.kind === "await" && first.call?.awaitSite) || first.site;
  return [{ ...first, site }, ...rest];
}

/** The last branches taken since the mapping was made. */
function decisionsOf(history: History | undefined, detail: Detail<Mapping>): Decision[] {
  const since = mappingIn(detail)?.origin[0];
  const isEarlier = ({ site }: Decision): boolean =>
    since !== undefined && encloses(since.fn.site, site) && site.end <= since.site.start;
  const decisions: Decision[] = [];
  for (
    let at = history;
    at && decisions.length < LIMITS.decisions && !isEarlier(at.decision);
    at = at.previous
  ) {
    const { decision } = at;
    if (!decisions.some(({ site }) => isSameSite(site, decision.site))) decisions.unshift(decision);
  }
  return decisions;
}

/** Whether `fault` says no more than `other`: the `await` of a call that sleeps, or the same fault again. */
function repeats(fault: Fault, other: Fault): boolean {
  const [site, otherSite] = [fault.trace[0].site, other.trace[0].site];
  if (fault.kind !== other.kind) return false;
  return (
    isSameSite(site, otherSite) ||
    (fault.kind === "sleep" && other.trace[0].call?.awaitSite?.start === site.start)
  );
}

export function faultsOf(root: IrFunction, observations: readonly Observation[]): Fault[] {
  const byPlace = new Map<string, Fault[]>();
  for (const observation of observations) {
    const { event, history, doubt } = observation;
    if (!isFault(event) || doubt) continue;
    const trace = place(root, observation);
    const fault = {
      ...event,
      trace,
      decisions: decisionsOf(history, event),
    };
    const key = `${(trace[0].call?.awaitSite ?? trace[0].site).start}`;
    const known = byPlace.get(key) ?? [];
    if (!known.some((other) => repeats(fault, other))) byPlace.set(key, [...known, fault]);
  }
  return withoutPairedSleeps(firstUses([...byPlace.values()].flat()));
}

/** Each path has its own first use of an address that was unmapped too early, but the mistake is one. */
function firstUses(faults: readonly Fault[]): Fault[] {
  const unmapOf = (fault: Fault): Site | undefined =>
    fault.kind === "stale" && fault.how === "use" ? fault.mapping.release?.[0].site : undefined;
  const startOf = ({ trace }: Fault): number => trace[0].site.start;
  return faults.filter((fault) => {
    const unmap = unmapOf(fault);
    return !unmap || !faults.some((other) => unmapOf(other) === unmap && startOf(other) < startOf(fault));
  });
}

/** A `kunmap` in an atomic section goes away with the `kmap` in it. */
function withoutPairedSleeps(faults: readonly Fault[]): Fault[] {
  const sleepsIn = ({ kind, trace }: Fault, effect: Effect["kind"]): boolean => {
    const callee = lastStep(trace).call?.callee;
    return kind === "sleep" && callee?.kind === "api" && callee.effect.kind === effect;
  };
  return faults.some((fault) => sleepsIn(fault, "map"))
    ? faults.filter((fault) => !sleepsIn(fault, "unmap"))
    : [...faults];
}
