/** What follows from the reports on all functions of one file together. */
import type { IrFunction } from "../../ir/ir.js";
import { type Site, isSameSite } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import type { Summary } from "../interproc/summary.js";
import { LIMITS } from "../limits.js";
import { withSettledConversions } from "../migration/callers.js";
import { ASSUMPTIONS, REASONS } from "../reasons.js";
import type { Fault, FileContext, FunctionReport, MappingVerdict, Reason } from "../report.js";
import { type Observation, isFault, isManifest } from "../state/events.js";
import { isOwn, makersOf } from "../state/mapping.js";
import { isKept, sharedCells } from "../state/reach.js";
import { faultsOf } from "./faults.js";
import { calledName, judged, marksOf, verdictsOf } from "./verdicts.js";

function assuming(verdict: MappingVerdict, message: string, site: Site): MappingVerdict {
  return { ...verdict, assumes: [...verdict.assumes, { message, site }] };
}

/** `own` are the observations that no helper reports itself. */
export function contextOf(summary: Summary, own: readonly Observation[]): FileContext {
  const {
    entry: { fn },
    observations,
    outcomes,
    callees,
    mapCalls,
  } = summary;
  const blamed = own.filter((observation) => isManifest(observation) && observation.blame === "callers");
  const rest = own.filter(
    ({ trace, event }) =>
      event.kind === "assumption" || !blamed.some((fault) => fault.trace[0].site === trace[0].site),
  );
  const isShown = ({ event, blame, doubt }: Observation): boolean =>
    event.kind === "leak" || (isFault(event) && (blame === "callers" || !!doubt));
  const isInner = ({ origin: [{ call }] }: { origin: Fault["trace"] }): boolean =>
    !!call && !mapCalls.has(call) && call.callee.kind !== "api";
  const before = blamed.length > 0 ? verdictsOf(summary, own) : [];
  const spared = (verdict: MappingVerdict, at: number): MappingVerdict =>
    verdict.verdict === before[at]?.verdict
      ? verdict
      : assuming(verdict, ASSUMPTIONS.suitableCallers(fn.name), verdict.site);
  return {
    callees,
    unsuited: new Set(
      observations.filter(isShown).flatMap(({ trace }) => trace.slice(1).map((step) => step.fn)),
    ),
    ifSuited:
      blamed.length > 0
        ? { faults: faultsOf(fn, rest), verdicts: verdictsOf(summary, rest).map(spared) }
        : undefined,
    inner: marksOf(own).filter(isInner),
    keepsMapping: outcomes.some((state) => state.mappings.some((mapping) => isKept(state, mapping))),
    unmapsMember: observations.some(
      ({ event }) => event.kind === "callers-unmap" && event.argument.kind === "cell",
    ),
    leavesStaleAddress: outcomes.some((state) =>
      sharedCells(state).some(({ value }) => {
        const mapping = state.mappingAt(value);
        return mapping?.release && isOwn(mapping);
      }),
    ),
    handedOver: outcomes.flatMap((state) =>
      state
        .live()
        .flatMap((mapping) =>
          isOwn(mapping) && !mapping.isSettled ? makersOf(mapping).map(({ site }) => site) : [],
        ),
    ),
  };
}

/** A helper that is wrong only for some counts or callbacks is right if its callers in the file give it none of those. */
function withSuitedHelpers(reports: readonly FunctionReport[]): FunctionReport[] {
  return reports.map((report) => {
    const { fn, context } = report;
    const callers = context.ifSuited
      ? reports.filter((other) => other !== report && other.context.callees.has(fn))
      : [];
    const isSuited = callers.length > 0 && !callers.some((caller) => caller.context.unsuited.has(fn));
    return isSuited ? { ...report, ...context.ifSuited } : report;
  });
}

/** Several callers may show up one mistake in a helper. The first in the file reports it. */
function withoutRepeats(reports: readonly FunctionReport[]): FunctionReport[] {
  const reporters = new Map<string, IrFunction>();
  const reporterOf = ({ kind, trace: [{ site }] }: Fault, fn: IrFunction): IrFunction =>
    memo(reporters, `${kind} ${site.start} ${site.end}`, () => fn);
  return reports.map((report) => {
    const faults = report.faults.filter((fault) => reporterOf(fault, report.fn) === report.fn);
    return faults.length === report.faults.length ? report : { ...report, faults };
  });
}

/**
 * What a caller has found out about a mapping that lives and ends inside a helper goes to the helper's entry.
 * If that is in another file, a doubt gets an entry at the call, so that it is not lost.
 */
function withInnerMarks(reports: readonly FunctionReport[]): readonly FunctionReport[] {
  if (reports.every(({ context }) => context.inner.length === 0)) return reports;
  const lists = reports.map(({ verdicts }) => [...verdicts]);
  reports.forEach(({ context }, caller) => {
    for (const { origin, says } of context.inner) {
      const found = origin.flatMap(({ site }) =>
        lists.flatMap((list) =>
          list.flatMap((entry, at) => (isSameSite(entry.site, site) ? { list, entry, at } : [])),
        ),
      )[0];
      const { call, site } = origin[0];
      if (found) {
        const { list, entry, at } = found;
        list[at] = judged(entry, [
          says,
          ...(entry.verdict === "verified"
            ? []
            : [entry.verdict === "unverified" ? entry.reason : entry.verdict]),
        ]);
      } else if (call && says !== "finding") {
        lists[caller]?.push(judged({ site, api: calledName(call), assumes: [] }, [says]));
      }
    }
  });
  return reports.map((report, at) => ({ ...report, verdicts: lists[at] ?? [] }));
}

function withCallersInSight(report: FunctionReport, hasCaller: (fn: IrFunction) => boolean): FunctionReport {
  const { fn, verdicts, context } = report;
  if (context.handedOver.length === 0 || hasCaller(fn)) return report;
  const isHandedOver = ({ site }: MappingVerdict): boolean =>
    context.handedOver.some((other) => isSameSite(site, other));
  return {
    ...report,
    verdicts: verdicts.map((verdict) =>
      isHandedOver(verdict) ? assuming(verdict, ASSUMPTIONS.noCaller(fn.name), verdict.site) : verdict,
    ),
  };
}

/**
 * A structure that keeps a mapping, such as a stream, may be passed on by a whole subsystem. Following it up
 * through all of that is no use once the function itself has lost track of it, and costs too much if it has
 * very many `users`. Gives the report for that case, with what it hands over unverified.
 */
export function unlessCallersFollowed(report: FunctionReport, users: number): FunctionReport | undefined {
  const { fn, verdicts, context } = report;
  const isHandedOver = ({ site }: MappingVerdict): boolean =>
    context.handedOver.some((other) => isSameSite(site, other));
  const isLost = (verdict: MappingVerdict): boolean =>
    isHandedOver(verdict) && verdict.verdict === "unverified";
  const isWidespread = users > LIMITS.usersOfKeeper;
  if (!context.keepsMapping || !(isWidespread || verdicts.some(isLost))) return undefined;
  const reason = (site: Site): Reason =>
    isWidespread ? REASONS.widespread(site, fn.name, users) : REASONS.callersNotFollowed(site, fn.name);
  const unfollowed = (verdict: MappingVerdict): MappingVerdict =>
    isHandedOver(verdict) && verdict.verdict === "verified"
      ? judged(verdict, [reason(verdict.site)])
      : verdict;
  return { ...report, verdicts: verdicts.map(unfollowed), context: { ...context, handedOver: [] } };
}

/** `isCalledElsewhere` tells whether a function has a caller in another file, where that can be known. */
export function reconcile(
  reports: readonly FunctionReport[],
  isCalledElsewhere: (fn: IrFunction) => boolean = () => false,
): FunctionReport[] {
  const hasCaller = (fn: IrFunction): boolean =>
    reports.some(({ context }) => context.callees.has(fn)) || isCalledElsewhere(fn);
  const marked = withInnerMarks(withoutRepeats(withSuitedHelpers(reports)));
  return withSettledConversions(marked.map((report) => withCallersInSight(report, hasCaller)));
}
