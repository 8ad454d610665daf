import type { Call } from "../call.js";
import type { Allocation, Page } from "../memory/page.js";
import { report } from "../report/report.js";
import { Mapping } from "./mapping.js";

/** When a mapping takes a slot, on a machine that has them. */
type SlotUse = "if-needed" | "always" | "never";

/** Makes a local or atomic mapping. */
export function mapLocal(
  call: Call,
  kind: "local" | "atomic",
  page: Page,
  slot: SlotUse = "if-needed",
): Mapping {
  const { kernel, task } = call;
  // Mappings that take no slot count too: on another machine they would.
  if (task.locals.length === kernel.layout.maxLocalDepth) reportTooDeep(call);
  const mapping = place(call, kind, page, slot);
  mapping.isExcused = task.locals.push(mapping) > kernel.layout.maxLocalDepth;
  kernel.stats.localMaps++;
  kernel.scheduler.watch();
  return mapping;
}

/** Whether each page of the folio needs a mapping of its own. */
export function isMappedByPage({ kernel }: Call, allocation: Allocation): boolean {
  return allocation.isHighmem || kernel.config.debug === "force-map";
}

function place(call: Call, kind: "local" | "atomic", page: Page, slot: SlotUse): Mapping {
  const { kernel } = call;
  const { slots, pool, config } = kernel;
  const wantsSlot = slot === "if-needed" ? isMappedByPage(call, page.allocation) : slot === "always";
  if (!slots || !pool || !wantsSlot) return new Mapping(call, kind, [page], kernel.directAddress(page.pfn));
  const poolSlot = config.kmapHighGet && slot === "if-needed" ? pool.share(page.pfn) : undefined;
  const base = poolSlot === undefined ? slots.push(call.task, page.pfn) : pool.addressOf(poolSlot);
  const mapping = new Mapping(call, kind, [page], base);
  mapping.poolSlot = poolSlot;
  mapping.hasLocalSlot = poolSlot === undefined;
  return mapping;
}

function reportTooDeep(call: Call): void {
  const { locals } = call.task;
  for (const mapping of locals) mapping.isExcused = true;
  report(call, {
    rule: "max-nesting",
    summary: `${call.name}() needs local mapping number ${locals.length + 1}, and there is room for ${locals.length}`,
    help: "hold fewer mappings at once, or use vmap(); helpers and interrupts need room on the same stack",
  });
}
