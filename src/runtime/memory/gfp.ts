import { checkInteger } from "../base/arguments.js";
import { hex } from "../base/format.js";

const ZONE_DMA = 0x1;
const ZONE_DMA32 = 0x4;
const DIRECT_RECLAIM = 0x400;

/** The page may come from highmem. */
export const __GFP_HIGHMEM: number = 0x2;
/** The page may be moved. Alone, it does not allow highmem. */
export const __GFP_MOVABLE: number = 0x8;
/** The page is zeroed. Without it, a page keeps the bytes of its last user. */
export const __GFP_ZERO: number = 0x100;
/** Fault injection leaves the allocation alone. With no memory left it still gives null. */
export const __GFP_NOFAIL: number = 0x8000;

/** Lowmem, without sleeping. */
export const GFP_NOWAIT: number = 0;
/** Lowmem, without sleeping. */
export const GFP_ATOMIC: number = 0x20;
/** Lowmem. May sleep. */
export const GFP_NOIO: number = DIRECT_RECLAIM;
/** Lowmem. May sleep. */
export const GFP_NOFS: number = GFP_NOIO | 0x40;
/** Lowmem. May sleep. */
export const GFP_KERNEL: number = GFP_NOFS | 0x80;
/** Lowmem, for user space. May sleep. */
export const GFP_USER: number = GFP_KERNEL | 0x10_0000;
/** Highmem while there is any, then lowmem. May sleep. */
export const GFP_HIGHUSER: number = GFP_USER | __GFP_HIGHMEM;
/** As {@link GFP_HIGHUSER}, and movable. */
export const GFP_HIGHUSER_MOVABLE: number = GFP_HIGHUSER | __GFP_MOVABLE;
/** The first 16 MiB, on x86. */
export const GFP_DMA: number = ZONE_DMA;
/** The first 4 GiB, on x86_64. */
export const GFP_DMA32: number = ZONE_DMA32;

const KNOWN_BITS = GFP_HIGHUSER_MOVABLE | GFP_ATOMIC | GFP_DMA | GFP_DMA32 | __GFP_ZERO | __GFP_NOFAIL;

export type ZoneName = "DMA" | "DMA32" | "NORMAL" | "HIGHMEM";

export function checkGfp(caller: string, gfp: number): void {
  checkInteger(caller, "gfp", gfp, 0, 2 ** 31 - 1);
  if (gfp & ~KNOWN_BITS) throw new RangeError(`${caller}: gfp has unknown bits ${hex(gfp & ~KNOWN_BITS)}`);
  const zoneBits = gfp & (ZONE_DMA | ZONE_DMA32 | __GFP_HIGHMEM);
  if (zoneBits & (zoneBits - 1)) {
    throw new RangeError(`${caller}: gfp may ask for only one of the zones DMA, DMA32 and HIGHMEM`);
  }
}

export function highestZone(gfp: number): ZoneName {
  if (gfp & __GFP_HIGHMEM) return "HIGHMEM";
  if (gfp & ZONE_DMA32) return "DMA32";
  return gfp & ZONE_DMA ? "DMA" : "NORMAL";
}

export function maySleep(gfp: number): boolean {
  return (gfp & DIRECT_RECLAIM) !== 0;
}
