/** Gathers, for each deprecated map call, its unmaps and what keeps it from becoming a local mapping. */
import { type Call, DISPOSE, type IrFunction } from "../../ir/ir.js";
import { apiCallsOf } from "../../ir/operands.js";
import { type Site, textOf } from "../../ir/source.js";
import { append, groupBy } from "../../util/maps.js";
import type { Summary } from "../interproc/summary.js";
import type { DeprecatedMapping, Obstacle } from "../report.js";
import { type Observation, isFault, mappingsIn } from "../state/events.js";
import { type Mapping, makersOf } from "../state/mapping.js";
import { Audit } from "./audit.js";
import { Provenance, inputsOf } from "./provenance.js";
import { type Section, Sections, type Step } from "./section.js";

type Kind = DeprecatedMapping["kind"];

/** One call in the source may have been lowered several times, as in a `finally`. */
function keyOf({ site }: { site: Site }): string {
  return `${site.start} ${site.end}`;
}

/** The calls in this function that may have made the mapping themselves. */
function directMakersOf(mapping: Mapping | undefined): readonly Call[] {
  return mapping?.origin.length === 1 ? makersOf(mapping) : [];
}

export function deprecatedMappingsOf({
  entry: { fn },
  observations,
  skipped,
  incomplete,
}: Summary): DeprecatedMapping[] {
  const calls = apiCallsOf(fn);
  const kinds = new Map<Call, Kind>();
  for (const { call, effect } of calls)
    if (effect.kind === "map" && effect.replacement)
      kinds.set(call, effect.mapping === "atomic" ? "atomic" : "kmap");
  if (kinds.size === 0) return [];

  const byMaker = new Map<string, Observation[]>();
  /** For each unmap, the map calls that it serves. Undefined stands for any that is not deprecated, or not here. */
  const served = new Map<string, (string | undefined)[]>();
  for (const observation of observations) {
    const { event, trace } = observation;
    for (const maker of mappingsIn(event).flatMap(directMakersOf)) append(byMaker, keyOf(maker), observation);
    if (event.kind !== "deprecated-unmap") continue;
    const makers = directMakersOf(event.mapping);
    for (const maker of makers.length > 0 ? makers : [undefined])
      append(served, keyOf(trace[0]), maker && kinds.has(maker) ? keyOf(maker) : undefined);
  }
  // An unmap on no explored path may belong to any of them.
  const unexplored = calls.filter(({ call, effect }) => effect.kind === "unmap" && !served.has(keyOf(call)));

  const sections = new Sections(fn);
  const bySite = groupBy([...kinds.keys()], keyOf);
  const waiting = new Map([...kinds].map(([call, kind]) => [keyOf(call), kind]));
  const results: DeprecatedMapping[] = [];
  for (const [first, kind] of waiting) {
    const conversion = new Conversion(fn, kind);
    // Map calls that share an unmap are converted together or not at all.
    const group = new Set([first]);
    for (const key of group) {
      waiting.delete(key);
      for (const observation of byMaker.get(key) ?? []) {
        conversion.consider(observation);
        const [unmap] = observation.trace;
        if (observation.event.kind !== "deprecated-unmap" || unmap.call?.callee.kind !== "api") continue;
        for (const other of served.get(keyOf(unmap)) ?? []) {
          if (other === undefined) conversion.obstruct("shared-unmap", unmap.site);
          else group.add(other);
        }
      }
    }
    const maps = [...group].flatMap((key) => bySite.get(key) ?? []);
    const stray = unexplored.find(({ effect }) => "mapping" in effect && effect.mapping === kind)?.call;
    const gap = stray ?? (skipped || incomplete ? maps[0] : undefined);
    if (gap) conversion.obstruct("unproven", gap.site);
    results.push(...conversion.conclude(maps, sections));
  }
  return results.sort((a, b) => a.call.site.start - b.call.site.start);
}

class Conversion {
  private readonly obstacles = new Map<Obstacle, Site>();
  private readonly unmaps = new Map<string, { call: Call; address: string | undefined }>();
  /** The calls that end the section: every copy of each unmap, and the ends of `using` scopes. */
  private readonly ends = new Set<Call>();

  constructor(
    private readonly fn: IrFunction,
    private readonly kind: Kind,
  ) {}

  obstruct(reason: Obstacle, site: Site): void {
    if (!this.obstacles.has(reason)) this.obstacles.set(reason, site);
  }

  consider({ event, trace }: Observation): void {
    const { call: unmap, site } = trace[0];
    if (event.kind === "obstacle" && event.to === this.kind) this.obstruct(event.reason, site);
    if (event.kind === "recursion") this.obstruct("depth", site);
    if (event.kind === "gave-up" && event.reason.kind === "kept") this.obstruct("handed-over", site);
    if (event.kind === "gave-up" || isFault(event)) this.obstruct("unproven", site);
    if (event.kind !== "deprecated-unmap" || !unmap) return;
    this.ends.add(unmap);
    if (trace.length > 1 || (unmap.callee.kind !== "api" && unmap.callee.name !== DISPOSE)) {
      return this.obstruct("unmapped-in-helper", site);
    }
    // The end of a `using` scope fits whatever kind of mapping it gets.
    if (unmap.callee.name === DISPOSE) return;

    const known = this.unmaps.get(keyOf(unmap));
    const address = !known || known.address === event.address ? event.address : undefined;
    this.unmaps.set(keyOf(unmap), { call: unmap, address });
    if (this.kind === "kmap" && !address) this.obstruct("no-address", site);
  }

  /** One result for each of the calls in the source that `maps` were lowered from. */
  conclude(maps: readonly Call[], sections: Sections): DeprecatedMapping[] {
    const { fn, kind } = this;
    const copies = apiCallsOf(fn).flatMap(({ call }) => (this.unmaps.has(keyOf(call)) ? call : []));
    const { section, bypasses } = sections.between(maps, [...this.ends, ...copies]);
    const steps = section.flat();
    const calls = [...new Map(maps.map((call) => [keyOf(call), call])).values()].sort(
      (a, b) => a.site.start - b.site.start,
    );
    const twin = kind === "atomic" ? bypasses.flat().find(turnsBackOn) : undefined;
    if (twin) this.obstruct("explicit-twin", twin.site);
    this.audit(maps, section);
    if (this.ends.size === 0 && calls[0] && !this.obstacles.has("handed-over"))
      this.obstruct("unproven", calls[0].site);

    const ownWaits = new Set(maps.map(({ awaitSite }) => awaitSite?.start));
    const shared = {
      calls,
      kind,
      unmaps: [...this.unmaps.values()],
      endsWithScope: [...this.ends].some(({ callee }) => callee.name === DISPOSE),
      waits: steps.some((step) => step.kind === "await" && !ownWaits.has(step.site.start)),
      audited: steps.flatMap((step) => (step.kind === "call" ? step.site : [])),
      obstacles: Array.from(this.obstacles, ([reason, site]) => ({ reason, site })),
    };
    return calls.map((call) => ({ call, ...shared }));
  }

  private audit(maps: readonly Call[], section: Section): void {
    const { fn } = this;
    const audit = new Audit(fn, this.kind);
    const values = new Provenance(fn, new Map(inputsOf(fn).map((id) => [id, ["foreign"]])), maps);
    for (const { reason, site } of audit.obstaclesIn(section, values)) this.obstruct(reason, site);
    if (this.obstacles.size > 0) return;
    const lookup = audit.contact && lookupElsewhere(fn);
    if (lookup) this.obstruct("looked-up", lookup);
    const [standIn] = fn.standIns?.(extentOf(fn, maps, section, [...this.ends])) ?? [];
    if (standIn) this.obstruct("stand-in", standIn);
  }
}

function turnsBackOn(step: Step): step is Call {
  return (
    step.kind === "call" &&
    step.callee.kind === "api" &&
    /^(?:preempt|pagefault)_enable/.test(step.callee.name)
  );
}

/** While this task waits, a handler or a thread that has the page may ask for its address. */
function lookupElsewhere({ site: { file } }: IrFunction): Site | undefined {
  const found = /\b(?:page|folio)_address(?=\s*\()/.exec(file.text);
  return found ? { file, start: found.index, end: found.index + found[0].length } : undefined;
}

/** The text that holds the section. A macro that expands to nothing leaves no step to go by. */
function extentOf(fn: IrFunction, maps: readonly Call[], section: Section, ends: readonly Call[]): Site {
  const first = Math.min(...maps.map(({ site }) => site.end));
  const sites = [...section.flat(), ...ends].flatMap((step) => ("site" in step ? (step.site ?? []) : []));
  const end = sites.reduce((last, site) => Math.max(last, site.end), first);
  const goesBack =
    sites.some((site) => site.end < first) || /\bgoto\b/.test(textOf({ ...fn.site, start: first, end }));
  return goesBack ? fn.site : { file: fn.site.file, start: first, end };
}
