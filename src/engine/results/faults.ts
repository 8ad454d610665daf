/** Turns a function's observations into faults: one for each mistake, at the place to mend it. */
import type { Effect } from "../../api/effects.js";
import { BUILT_IN_METHODS } from "../../api/javascript.js";
import type { IrFunction } from "../../ir/ir.js";
import { type Site, encloses } from "../../ir/source.js";
import { type Observation, isFault, mappingIn } from "../paths/frame.js";
import type { History, Mapping } from "../paths/state.js";
import { lastStep, type Decision, type Detail, type Fault, type Step, type Trail } from "../report.js";
import type { Summaries } from "../summaries/summaries.js";
import { hasRole } from "../values/term.js";

const MAX_DECISIONS = 2;

const isSameSite = (a: Site, b: Site): boolean => encloses(a, b) && encloses(b, a);

/** Whether some helper on the way has this fault by itself, and so reports it. */
function isHelpersOwn(summaries: Summaries, root: IrFunction, { event, trail }: Observation): boolean {
  return trail.some(
    (step, depth) =>
      depth > 0 &&
      step.fn !== root &&
      summaries
        .standalone(step.fn)
        .observations.some(
          (own) => own.event.kind === event.kind && isSameSite(own.trail[0].site, step.site),
        ),
  );
}

/** Recursion that counts its depth up to a limit overflows only if it is started below zero. */
function needsNegativeDepth({ event, facts }: Observation): boolean {
  return event.kind === "nesting" && facts.some(({ term, range }) => hasRole(term, "input") && range.max < 0);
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

/** The trail from the step at which to report. */
function place(root: IrFunction, { event, trail, isOwnMistake }: Observation): Trail {
  const last = lastStep(trail);
  const isHere = isOwnMistake && last.site.file.path === root.site.file.path;
  const start = trail.findLastIndex((step, depth) => isCallbackOf(root, step, trail[depth - 1] ?? step));
  const [first = trail[0], ...rest] = isHere ? [last] : trail.slice(Math.max(start, 0));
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
    at && decisions.length < MAX_DECISIONS && !isEarlier(at.decision);
    at = at.previous
  ) {
    const { decision } = at;
    if (!decisions.some(({ site }) => isSameSite(site, decision.site))) decisions.unshift(decision);
  }
  return decisions;
}

/** Only the outermost function can tell why mappings piled up. */
function explainNesting(detail: Detail<Mapping>, trail: Trail): Detail<Mapping> {
  if (detail.kind !== "nesting") return detail;
  const isRecursive = new Set(trail.map((step) => step.fn)).size < trail.length;
  const starts = new Set(detail.live.map(({ origin }) => origin[0].site));
  const repeats = detail.live.length > starts.size && starts.has(trail[0].site);
  const isLoop =
    repeats && new Set(detail.live.map(({ origin }) => lastStep(origin).site)).size < detail.live.length;
  return { ...detail, how: isRecursive ? "recursion" : isLoop ? "loop" : "depth" };
}

/** Whether `fault` says no more than `other`: the `await` of a call that sleeps, or the same fault again. */
function repeats(fault: Fault, other: Fault): boolean {
  const [site, otherSite] = [fault.trail[0].site, other.trail[0].site];
  if (fault.kind !== other.kind) return false;
  return (
    isSameSite(site, otherSite) ||
    (fault.kind === "sleep" && other.trail[0].call?.awaitSite?.start === site.start)
  );
}

export function faultsOf(
  summaries: Summaries,
  root: IrFunction,
  observations: readonly Observation[],
): Fault[] {
  const byPlace = new Map<string, Fault[]>();
  for (const observation of observations) {
    const { event, history } = observation;
    if (!isFault(event) || needsNegativeDepth(observation) || isHelpersOwn(summaries, root, observation))
      continue;
    const trail = place(root, observation);
    const fault = {
      ...explainNesting(event, observation.trail),
      trail,
      decisions: decisionsOf(history, event),
    };
    const key = `${(trail[0].call?.awaitSite ?? trail[0].site).start}`;
    const known = byPlace.get(key) ?? [];
    if (!known.some((other) => repeats(fault, other))) byPlace.set(key, [...known, fault]);
  }
  return withoutPairedSleeps(firstUses([...byPlace.values()].flat()));
}

/** Each path has its own first use of an address that was unmapped too early, but the mistake is one. */
function firstUses(faults: readonly Fault[]): Fault[] {
  const unmapOf = (fault: Fault): Site | undefined =>
    fault.kind === "stale" && fault.how === "use" ? fault.mapping.release?.[0].site : undefined;
  const startOf = ({ trail }: Fault): number => trail[0].site.start;
  return faults.filter((fault) => {
    const unmap = unmapOf(fault);
    return !unmap || !faults.some((other) => unmapOf(other) === unmap && startOf(other) < startOf(fault));
  });
}

/** A `kunmap` in an atomic section goes away with the `kmap` in it. */
function withoutPairedSleeps(faults: readonly Fault[]): Fault[] {
  const sleepsIn = ({ kind, trail }: Fault, effect: Effect["kind"]): boolean => {
    const callee = lastStep(trail).call?.callee;
    return kind === "sleep" && callee?.kind === "api" && callee.effect.kind === effect;
  };
  return faults.some((fault) => sleepsIn(fault, "map"))
    ? faults.filter((fault) => !sleepsIn(fault, "unmap"))
    : [...faults];
}
