import type { Origin } from "../base/site.js";
import { Mapping } from "../mapping/mapping.js";
import type { Allocation, Page } from "../memory/page.js";
import { originRows } from "../report/history.js";
import type { Call } from "./call.js";
import { helpWithStack } from "./parallel.js";
import { report } from "./report.js";

/** When a mapping takes a slot, on a machine that has them. */
type SlotUse = "if-needed" | "always" | "never";

/**
 * Makes a local or atomic mapping. One that ends within the call passes the call as its `origin`, whose position
 * is then taken only for a report.
 */
export function mapLocal(
  call: Call,
  kind: "local" | "atomic",
  page: Page,
  slot: SlotUse = "if-needed",
  origin = call.keep(),
): Mapping {
  const { kernel, task } = call;
  // Mappings that take no slot count too: on another machine they would.
  if (task.locals.length === kernel.layout.maxLocalDepth) reportTooDeep(call);
  const mapping = place(call, origin, kind, page, slot);
  kernel.space.add(mapping);
  mapping.isExcused = task.locals.length > kernel.layout.maxLocalDepth;
  kernel.stats.localMaps++;
  kernel.scheduler.watch();
  return mapping;
}

/** Whether each page of the folio needs a mapping of its own. */
export function isMappedByPage({ kernel }: Call, allocation: Allocation): boolean {
  return allocation.isHighmem || kernel.config.debug === "force-map";
}

function place(call: Call, origin: Origin, kind: "local" | "atomic", page: Page, slot: SlotUse): Mapping {
  const { space, config } = call.kernel;
  const { slots, pool } = space;
  const wantsSlot = slot === "if-needed" ? isMappedByPage(call, page.allocation) : slot === "always";
  if (!slots || !pool || !wantsSlot)
    return new Mapping(call, origin, kind, [page], space.directAddress(page.pfn));
  const poolSlot = config.kmapHighGet && slot === "if-needed" ? pool.share(page.pfn) : undefined;
  const base = poolSlot === undefined ? slots.push(call.task, page.pfn) : pool.addressOf(poolSlot);
  const mapping = new Mapping(call, origin, kind, [page], base);
  mapping.poolSlot = poolSlot;
  mapping.hasLocalSlot = poolSlot === undefined;
  return mapping;
}

function reportTooDeep(call: Call): void {
  const { locals } = call.task;
  for (const mapping of locals) mapping.isExcused = true;
  const piled = mostRepeated(locals);
  const help = piled
    ? `one call made ${piled.count} of them: if they are not all needed at once, unmap each on every way out`
    : "hold fewer mappings at once, or use vmap(); helpers and interrupts need room on the same stack";
  report(call, {
    rule: "max-nesting",
    summary: `${call.name}() needs local mapping number ${locals.length + 1}, and there is room for ${locals.length}`,
    help: helpWithStack(call, locals[0]!, help),
    history: originRows("mapped", piled?.origin),
  });
}

/** The call that made most of the mappings, if one did. A leak in a loop fills the stack before it ends. */
function mostRepeated(mappings: readonly Mapping[]): { origin: Origin; count: number } | undefined {
  const sites = mappings.map(({ mappedAt }) => String(mappedAt));
  return mappings
    .map(({ origin }, index) => ({ origin, count: sites.filter((site) => site === sites[index]).length }))
    .find(({ count }) => count > mappings.length / 2);
}
