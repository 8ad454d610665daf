/** A mapping is verified if it was reached, every path was explored, and nothing was recorded against it. */
import type { Call } from "../../ir/ir.js";
import { apiCallsOf } from "../../ir/operands.js";
import { type Site, isSameSite, textOf } from "../../ir/source.js";
import { groupBy } from "../../util/maps.js";
import type { Summary } from "../interproc/summary.js";
import { REASONS } from "../reasons.js";
import type { MappingVerdict, Mark, Reason, Remark, Trace } from "../report.js";
import { type Observation, isFault, isManifest, mappingsIn } from "../state/events.js";
import { type Mapping, makersOf } from "../state/mapping.js";

function originsOf({ origin, makers }: Mapping): Trace[] {
  const [{ fn }, ...inside] = origin;
  return makers?.map((call) => [{ fn, site: call.site, call }, ...inside]) ?? [origin];
}

/** The places at which the mappings that an observation is about were made. */
function originsIn({ event, trace, doubt }: Observation): Trace[] {
  const origins = mappingsIn(event).flatMap(originsOf);
  if (event.kind === "nesting") return [...origins, trace];
  // The call that may have failed, or mapped in another way, is what a latent fault without a mapping is about.
  return origins.length === 0 && doubt ? [[{ fn: trace[0].fn, site: doubt.reason.site }]] : origins;
}

export function marksOf(observations: readonly Observation[]): Mark[] {
  const faults = observations.filter(isManifest);
  return observations.flatMap((observation) => {
    const { event, trace, doubt } = observation;
    if (event.kind !== "gave-up" && !isFault(event)) return [];
    const sharesInFault =
      event.kind === "gave-up" &&
      event.reason.kind === "suspected" &&
      faults.some((fault) => fault.trace[0].site === trace[0].site);
    const reason = event.kind === "gave-up" ? event.reason : doubt?.reason;
    return originsIn(observation).map((origin): Mark => ({
      origin,
      says: sharesInFault || !reason ? "finding" : reason,
    }));
  });
}

/** A reason that only points at another mapping says the least. */
const RANKS: readonly Reason["kind"][] = [
  "unreadable",
  "kept",
  "limit",
  "ambiguous",
  "suspected",
  "unfollowed",
];

export function judged(
  entry: Pick<MappingVerdict, "site" | "api" | "assumes">,
  marks: readonly Mark["says"][],
): MappingVerdict {
  const { site, api, assumes } = entry;
  if (marks.includes("finding")) return { site, api, assumes, verdict: "finding" };
  const reasons = marks.filter((mark) => mark !== "finding");
  const [reason] = reasons.toSorted((a, b) => RANKS.indexOf(a.kind) - RANKS.indexOf(b.kind));
  if (!reason) return { site, api, assumes, verdict: "verified" };
  return {
    site,
    api,
    assumes,
    verdict: "unverified",
    reason: { kind: reason.kind, message: reason.message, site: reason.site },
  };
}

function assumptionsOn(site: Site, observations: readonly Observation[]): Remark[] {
  const remarks = observations.flatMap(({ event, trace }) =>
    event.kind === "assumption" && originsOf(event.mapping).some((origin) => isSameSite(origin[0].site, site))
      ? { message: event.message, site: trace[0].site }
      : [],
  );
  return Array.from(groupBy(remarks, ({ message }) => message).values(), ([first]) => first ?? []).flat();
}

/** `observations` are those of the summary that no helper reports itself. */
export function verdictsOf(summary: Summary, observations: readonly Observation[]): MappingVerdict[] {
  const {
    entry: { fn },
    mapCalls,
    incomplete,
    skipped,
  } = summary;
  const direct = apiCallsOf(fn).flatMap(({ call, effect }) => (effect.kind === "map" ? call : []));
  if (direct.length + mapCalls.size === 0) return [];
  const marks = marksOf(observations);
  const leaked = summary.observations.flatMap(({ event }) => (event.kind === "leak" ? event.mapping : []));
  const leftLive = new Set(
    [...leaked, ...summary.outcomes.flatMap((outcome) => outcome.live())].flatMap(makersOf),
  );
  // One call in the source may have been lowered several times, or a macro may hold several.
  const bySite = groupBy([...new Set([...direct, ...mapCalls])], ({ site }) => `${site.start} ${site.end}`);
  const verdicts = [...bySite.values()].flatMap((calls) => {
    const [call] = calls;
    if (!call) return [];
    const { site } = call;
    const gap = skipped
      ? REASONS.tooManyPaths(site, fn.name)
      : calls.some((one) => mapCalls.has(one))
        ? incomplete
        : (incomplete ?? REASONS.unreached(site));
    const isEnded = calls.some((one) => summary.unmapped.has(one.site) || leftLive.has(one));
    const says = marks.filter(({ origin }) => isSameSite(origin[0].site, site)).map((mark) => mark.says);
    return judged(
      { site, api: calledName(call), assumes: assumptionsOn(site, observations) },
      gap ? [gap, ...says] : says.length > 0 || isEnded ? says : [REASONS.neverEnded(site)],
    );
  });
  return verdicts.sort((a, b) => a.site.start - b.site.start);
}

/** The name in the source, which for a macro is not that of the function that it calls. */
export function calledName({ site, callee }: Call): string {
  const written = site.file.language === "c" ? /^\w+(?=\s*\()/.exec(textOf(site))?.[0] : undefined;
  return written ?? callee.name;
}
