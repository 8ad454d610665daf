import type { Origin } from "../base/site.js";
import { BIG_PAGE_SIZE, pagesToBytes } from "../base/units.js";
import { type Layout, contains } from "../config/layout.js";
import type { Config } from "../config/options.js";
import type { Stats } from "../config/stats.js";
import { GlobalMappings } from "./global-mappings.js";
import { LocalSlots } from "./local-slots.js";
import type { Mapping } from "./mapping.js";
import { Pool } from "./pool.js";
import { VmallocSpace } from "./vmalloc.js";

export interface MappingObserver {
  onMap(mapping: Mapping): void;
  onUnmap(mapping: Mapping): void;
}

/** The kernel's virtual addresses, and the mappings that are live in them. A region that it lacks is null. */
export class AddressSpace {
  readonly globals = new GlobalMappings();
  readonly slots: LocalSlots | null;
  readonly pool: Pool | null;
  readonly vmalloc: VmallocSpace | null;
  observer: MappingObserver | undefined;

  constructor(
    config: Config,
    private readonly layout: Layout,
    stats: Stats,
    countOnlineCpus: () => number,
  ) {
    const { localSlots, pool, vmalloc } = layout;
    this.slots = localSlots && new LocalSlots(config, localSlots, stats);
    this.pool = pool && new Pool(pool, stats);
    this.vmalloc = vmalloc && new VmallocSpace(vmalloc, stats, countOnlineCpus);
  }

  directAddress(pfn: number): bigint {
    return this.layout.directMap.start + pagesToBytes(pfn);
  }

  /** The frame that the page tables show at a page's address, whoever it was mapped for. */
  translate(pageAddress: bigint): number | undefined {
    const { layout, slots, pool, vmalloc } = this;
    if (contains(layout.directMap, pageAddress)) {
      return Number((pageAddress - layout.directMap.start) / BIG_PAGE_SIZE);
    }
    if (contains(layout.localSlots, pageAddress)) return slots?.frameAt(pageAddress);
    if (contains(layout.pool, pageAddress)) return pool?.frameIn(pool.slotAt(pageAddress));
    return contains(layout.vmalloc, pageAddress) ? vmalloc?.frameAt(pageAddress) : undefined;
  }

  /** Starts to follow a mapping, which has its slot or range already. */
  add(mapping: Mapping): void {
    for (const page of mapping.pages) page.allocation.liveMappings++;
    if (mapping.isLocal) mapping.context.task.locals.push(mapping);
    else this.globals.add(mapping);
    this.observer?.onMap(mapping);
  }

  /** Ends a live mapping on behalf of an unmap call. */
  release(mapping: Mapping, unmappedBy: Origin): void {
    mapping.state = "unmapped";
    mapping.unmappedBy = unmappedBy;
    this.#tearDown(mapping);
  }

  /** Ends a mapping that no unmap call will: a helper's own, or one whose mistake has been reported. */
  reclaim(mapping: Mapping): void {
    if (mapping.state !== "live") return;
    mapping.state = "reclaimed";
    this.#tearDown(mapping);
  }

  /** Takes mappings that are given oldest first. */
  reclaimAll(mappings: readonly Mapping[]): void {
    for (const mapping of mappings.toReversed()) this.reclaim(mapping);
  }

  #tearDown(mapping: Mapping): void {
    const { task } = mapping.context;
    for (const page of mapping.pages) page.allocation.liveMappings--;
    if (!mapping.isLocal) this.globals.remove(mapping);
    else if (task.locals.at(-1) === mapping) task.locals.pop();
    else task.locals.splice(task.locals.indexOf(mapping), 1);
    if (mapping.hasLocalSlot) this.slots?.pop(task);
    if (mapping.poolSlot !== undefined) this.pool?.release(mapping.poolSlot);
    if (mapping.kind === "vmap") this.vmalloc?.unmap(mapping.base);
    this.observer?.onUnmap(mapping);
  }
}
