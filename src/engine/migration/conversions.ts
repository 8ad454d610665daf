/** Gathers, for each deprecated map call, its unmaps and what keeps it from becoming a local mapping. */
import { type Call, DISPOSE } from "../../ir/ir.js";
import { apiCallsOf } from "../../ir/operands.js";
import type { Site } from "../../ir/source.js";
import { append } from "../../util/maps.js";
import type { Summary } from "../interproc/summary.js";
import type { DeprecatedMapping, Obstacle } from "../report.js";
import { type Observation, isFault, mappingsIn } from "../state/events.js";
import type { Mapping } from "../state/mapping.js";

/** The call in this function that made the mapping itself. */
function makerOf(mapping: Mapping | undefined): Call | undefined {
  return mapping?.origin.length === 1 ? mapping.origin[0].call : undefined;
}

export function deprecatedMappingsOf({
  entry: { fn },
  observations,
  skipped,
  incomplete,
}: Summary): DeprecatedMapping[] {
  const calls = apiCallsOf(fn);
  if (!calls.some(({ effect }) => effect.kind === "map" && effect.replacement)) return [];
  const byMaker = new Map<Call | undefined, Observation[]>();
  /** For each unmap, the map call that each of its runs served. */
  const served = new Map<Call | undefined, (Call | undefined)[]>();
  for (const observation of observations) {
    const { event, trace } = observation;
    for (const mapping of mappingsIn(event)) append(byMaker, makerOf(mapping), observation);
    if (event.kind === "deprecated-unmap") append(served, trace[0].call, makerOf(event.mapping));
  }
  // An unmap on no explored path may belong to any of them.
  const unexplored = calls.filter(({ call, effect }) => effect.kind === "unmap" && !served.has(call));

  return calls.flatMap(({ call, effect }): DeprecatedMapping | [] => {
    if (effect.kind !== "map" || !effect.replacement) return [];
    const kind = effect.mapping === "atomic" ? "atomic" : "kmap";
    const conversion = new Conversion(call, kind, served);
    for (const observation of byMaker.get(call) ?? []) conversion.consider(observation);
    const stray = unexplored.find((unmap) => "mapping" in unmap.effect && unmap.effect.mapping === kind);
    if (skipped || incomplete || stray) conversion.obstruct("unproven", stray?.call.site ?? call.site);
    return conversion.result();
  });
}

class Conversion {
  private readonly obstacles = new Map<Obstacle, Site>();
  private readonly unmaps = new Map<Call, string | undefined>();

  constructor(
    private readonly call: Call,
    private readonly kind: DeprecatedMapping["kind"],
    private readonly served: ReadonlyMap<Call | undefined, readonly (Call | undefined)[]>,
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
    if (trace.length > 1 || (unmap.callee.kind !== "api" && unmap.callee.name !== DISPOSE)) {
      return this.obstruct("unmapped-in-helper", site);
    }
    // The end of a `using` scope fits whatever kind of mapping it gets.
    if (unmap.callee.name === DISPOSE) return;

    const agrees = !this.unmaps.has(unmap) || this.unmaps.get(unmap) === event.address;
    const address = agrees ? event.address : undefined;
    this.unmaps.set(unmap, address);
    if (this.kind === "kmap" && !address) this.obstruct("no-address", site);
    if (this.served.get(unmap)?.some((maker) => maker !== this.call)) this.obstruct("shared-unmap", site);
  }

  result(): DeprecatedMapping {
    return {
      call: this.call,
      kind: this.kind,
      unmaps: [...this.unmaps].map(([call, address]) => ({ call, address })),
      // The vaguest reason goes last.
      obstacles: [...this.obstacles]
        .map(([reason, site]) => ({ reason, site }))
        .sort((a, b) => Number(a.reason === "unproven") - Number(b.reason === "unproven")),
    };
  }
}
