import { formatBytes } from "../base/format.js";
import { MIB, PAGE_SIZE, pagesToBytes } from "../base/units.js";
import type { Config } from "./options.js";
import { type HighmemRegions, PAGE_OFFSETS } from "./presets.js";

/** A range of virtual addresses. `end` is the first address past it. */
export interface Region {
  readonly start: bigint;
  readonly end: bigint;
}

/** Where a machine keeps what. A region that its kernel lacks is `null`. */
export interface Layout {
  readonly user: Region | null;
  /** Lowmem, mapped for good. It starts at PAGE_OFFSET. */
  readonly directMap: Region;
  readonly vmalloc: Region | null;
  /** The `kmap()` pool. It starts at PKMAP_BASE. */
  readonly pool: Region | null;
  /** The local slots of all CPUs. CPU 0's first slot is the last page. */
  readonly localSlots: Region | null;
  readonly lowmemBytes: number;
  readonly highmemBytes: number;
  /** The part of lowmem that the `struct page` array takes. */
  readonly pageDescriptorBytes: number;
  /** How many local and atomic mappings a task and its interrupts may hold at once. */
  readonly maxLocalDepth: number;
}

type Regions = Pick<Layout, "user" | "directMap" | "vmalloc" | "pool" | "localSlots">;

const VMALLOC_GAP = 8 * MIB;
const ARM_MODULE_SPACE = 16 * MIB;
const X86_64_PAGE_OFFSET = 0xffff_8880_0000_0000n;

function region(start: number | bigint, end: number | bigint): Region {
  return Object.freeze({ start: BigInt(start), end: BigInt(end) });
}

export function contains(area: Region | null, value: bigint): area is Region {
  return area !== null && value >= area.start && value < area.end;
}

/** How a CPU's local slots are spaced. With guards, every other one stays unmapped. */
export function slotSpacing({ debug }: Config): { readonly perCpu: number; readonly step: number } {
  return debug === "off" ? { perCpu: 16, step: 1 } : { perCpu: 33, step: 2 };
}

export function computeLayout(config: Config): Layout {
  const { architecture, ramBytes } = config;
  const regions = architecture.highmem ? highmemRegions(config, architecture.highmem) : flatRegions(config);
  const lowmemBytes = Number(regions.directMap.end - regions.directMap.start);
  const descriptorSize = architecture.bits === 64 ? 64 : 32;
  const pageDescriptorBytes = Math.ceil(((ramBytes / PAGE_SIZE) * descriptorSize) / PAGE_SIZE) * PAGE_SIZE;
  if (pageDescriptorBytes >= lowmemBytes) {
    throw new RangeError(
      `createMachine: ${formatBytes(ramBytes)} of RAM needs ${formatBytes(pageDescriptorBytes)} of struct page, ` +
        `which leaves nothing of the ${formatBytes(lowmemBytes)} of lowmem`,
    );
  }
  const { perCpu, step } = slotSpacing(config);
  return Object.freeze({
    ...regions,
    lowmemBytes,
    highmemBytes: ramBytes - lowmemBytes,
    pageDescriptorBytes,
    maxLocalDepth: Math.floor((perCpu - 1) / step),
  });
}

function highmemRegions(config: Config, fixed: HighmemRegions): Regions {
  const isArm = config.architecture.family === "arm";
  const pageOffset = PAGE_OFFSETS[config.split];
  const lowmemEnd = Math.min(pageOffset + config.ramBytes, fixed.vmallocEnd - fixed.vmallocReserve);
  const vmallocStart = lowmemEnd + VMALLOC_GAP - (isArm ? lowmemEnd % VMALLOC_GAP : 0);
  const poolBase = fixed.poolBase(pageOffset);
  const slotsEnd = fixed.localTop + PAGE_SIZE;
  return {
    user: region(0, isArm ? pageOffset - ARM_MODULE_SPACE : pageOffset),
    directMap: region(pageOffset, lowmemEnd),
    vmalloc: region(vmallocStart, fixed.vmallocEnd),
    pool: region(poolBase, poolBase + fixed.poolSlots * PAGE_SIZE),
    localSlots: region(
      slotsEnd - config.architecture.maxCpus * slotSpacing(config).perCpu * PAGE_SIZE,
      slotsEnd,
    ),
  };
}

function flatRegions({ preset, ramBytes }: Config): Regions {
  const absent = { pool: null, localSlots: null };
  if (preset === "nommu") return { ...absent, user: null, directMap: region(0, ramBytes), vmalloc: null };
  return {
    ...absent,
    user: region(0, 2 ** 47),
    directMap: region(X86_64_PAGE_OFFSET, X86_64_PAGE_OFFSET + pagesToBytes(ramBytes / PAGE_SIZE)),
    vmalloc: region(0xffff_c900_0000_0000n, 0xffff_e900_0000_0000n),
  };
}
