import { GFP_HIGHMEM_BIT, GFP_RECLAIM_BIT, PAGE_SIZE } from "./effects.js";

/** Allocation flags carry only the two bits that the analysis asks about, and a bit for the rest. */
const OTHER = 0x10;
const SLEEPING = GFP_RECLAIM_BIT | OTHER;

/** The constants of the API, for front ends to fold. */
export const API_CONSTANTS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    PAGE_SIZE,
    PAGE_SHIFT: Math.log2(PAGE_SIZE),
    PAGE_MASK: -PAGE_SIZE,
    GFP_ATOMIC: OTHER,
    GFP_NOWAIT: OTHER,
    GFP_KERNEL: SLEEPING,
    GFP_KERNEL_ACCOUNT: SLEEPING,
    GFP_NOIO: SLEEPING,
    GFP_NOFS: SLEEPING,
    GFP_USER: SLEEPING,
    GFP_HIGHUSER: SLEEPING | GFP_HIGHMEM_BIT,
    GFP_HIGHUSER_MOVABLE: SLEEPING | GFP_HIGHMEM_BIT,
    GFP_TRANSHUGE: SLEEPING | GFP_HIGHMEM_BIT,
    GFP_TRANSHUGE_LIGHT: OTHER | GFP_HIGHMEM_BIT,
    SG_MITER_ATOMIC: 1,
    SG_MITER_TO_SG: 2,
    SG_MITER_FROM_SG: 4,
    SG_MITER_LOCAL: 8,
    __GFP_HIGHMEM: GFP_HIGHMEM_BIT,
    __GFP_DIRECT_RECLAIM: GFP_RECLAIM_BIT,
    __GFP_NOFAIL: OTHER,
  }),
);
