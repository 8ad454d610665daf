import type { Origin } from "../base/site.js";
import { GIB, MIB, PAGE_SIZE } from "../base/units.js";
import type { Layout } from "../config/layout.js";
import type { Config } from "../config/options.js";
import { type ZoneName, __GFP_ZERO, highestZone } from "./gfp.js";
import { Allocation, type Page } from "./page.js";
import { MAX_PAGE_ORDER, Zone } from "./zone.js";

/** The kernel's PAGE_POISON. */
const POISON = 0xaa;

/** RAM and its allocator. A frame gets its bytes when it is first touched. */
export class PhysicalMemory {
  readonly totalPages: number;
  readonly firstHighPfn: number;
  /** Highest first, which is the order of fallback. */
  readonly zones: readonly Zone[];
  readonly #frames = new Map<number, Uint8Array>();
  readonly #allocations = new Map<number, Allocation>();
  readonly #unallocated = new Map<number, Allocation>();
  readonly #poisons: boolean;

  constructor(config: Config, layout: Layout) {
    this.#poisons = config.poison;
    this.totalPages = config.ramBytes / PAGE_SIZE;
    this.firstHighPfn = layout.lowmemBytes / PAGE_SIZE;
    const zones = lowmemZones(config, layout);
    if (config.architecture.highmem) zones.push(new Zone("HIGHMEM", this.firstHighPfn, this.totalPages));
    this.zones = zones.reverse();
  }

  zone(name: ZoneName): Zone | undefined {
    return this.zones.find((zone) => zone.name === name);
  }

  frame(pfn: number): Uint8Array {
    let bytes = this.#frames.get(pfn);
    if (bytes) return bytes;
    this.#frames.set(pfn, (bytes = new Uint8Array(PAGE_SIZE)));
    return this.#poisons ? bytes.fill(POISON) : bytes;
  }

  allocate(gfp: number, order: number, origin: Origin): Allocation | null {
    const wanted = highestZone(gfp);
    const first = this.zone(wanted) ?? this.zone("NORMAL")!;
    for (const zone of this.zones.slice(this.zones.indexOf(first))) {
      const pfn = zone.allocate(order);
      if (pfn === undefined) continue;
      const allocation = new Allocation(this, pfn, order);
      allocation.references = 1;
      allocation.allocatedBy = origin;
      allocation.mayBeHighmem = wanted === "HIGHMEM";
      this.#allocations.set(pfn, allocation);
      if (gfp & __GFP_ZERO) this.#fill(allocation, 0);
      else if (this.#poisons) this.#fill(allocation, POISON);
      return allocation;
    }
    return null;
  }

  free(allocation: Allocation, origin: Origin): void {
    const { pfn, order } = allocation;
    allocation.freedBy = origin;
    this.#allocations.delete(pfn);
    this.zones.find((zone) => pfn >= zone.startPfn && pfn < zone.endPfn)!.free(pfn, order);
  }

  /** The page of any frame, allocated or not. */
  pageAt(pfn: number): Page {
    for (let order = 0; order <= MAX_PAGE_ORDER; order++) {
      const index = pfn % 2 ** order;
      const allocation = this.#allocations.get(pfn - index);
      if (allocation?.order === order) return allocation.page(index);
    }
    if (!this.#unallocated.has(pfn)) this.#unallocated.set(pfn, new Allocation(this, pfn, 0));
    return this.#unallocated.get(pfn)!.page(0);
  }

  #fill({ pfn, order }: Allocation, byte: number): void {
    const isFreshByte = byte === (this.#poisons ? POISON : 0);
    for (let frame = pfn; frame < pfn + 2 ** order; frame++) {
      if (!isFreshByte || this.#frames.has(frame)) this.frame(frame).fill(byte);
    }
  }
}

/** The zones below highmem, lowest first. The page descriptors lie above them, at the top of lowmem. */
function lowmemZones({ architecture }: Config, layout: Layout): Zone[] {
  const limits: [ZoneName, number][] = [];
  if (architecture.family === "x86") limits.push(["DMA", 16 * MIB]);
  if (architecture.bits === 64) limits.push(["DMA32", 4 * GIB]);
  limits.push(["NORMAL", Infinity]);
  const usableBytes = layout.lowmemBytes - layout.pageDescriptorBytes;
  const zones: Zone[] = [];
  for (const [name, limit] of limits) {
    zones.push(new Zone(name, zones.at(-1)?.endPfn ?? 0, Math.min(limit, usableBytes) / PAGE_SIZE));
  }
  return zones;
}
