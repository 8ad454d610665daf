import { GIB, MIB } from "../base/units.js";

/** A kind of machine that {@link createMachine} can build. */
export type Preset = "i386" | "i386-pae" | "arm" | "x86_64" | "nommu";
/** How a 32-bit address space is divided, as user/kernel. */
export type Split = "3G/1G" | "2G/2G" | "1G/3G";

export const PAGE_OFFSETS: Readonly<Record<Split, number>> = {
  "3G/1G": 0xc000_0000,
  "2G/2G": 0x8000_0000,
  "1G/3G": 0x4000_0000,
};

/** The fixed regions of a 32-bit kernel that is built with HIGHMEM. */
export interface HighmemRegions {
  readonly vmallocEnd: number;
  /** What lowmem leaves free below `vmallocEnd`, with the gap after the direct map. */
  readonly vmallocReserve: number;
  readonly poolBase: (pageOffset: number) => number;
  readonly poolSlots: number;
  readonly localTop: number;
}

export interface Architecture {
  readonly family: "x86" | "arm";
  readonly bits: 32 | 64;
  readonly maxCpus: number;
  readonly maxRamBytes: number;
  readonly defaultRamBytes: number;
  readonly highmem?: HighmemRegions;
}

export const ARCHITECTURES: Readonly<Record<Preset, Architecture>> = {
  i386: {
    family: "x86",
    bits: 32,
    maxCpus: 8,
    maxRamBytes: 4 * GIB,
    defaultRamBytes: 4 * GIB,
    highmem: {
      vmallocEnd: 0xfeff_e000,
      vmallocReserve: 128 * MIB,
      poolBase: () => 0xff00_0000,
      poolSlots: 1024,
      localTop: 0xfffb_b000,
    },
  },
  "i386-pae": {
    family: "x86",
    bits: 32,
    maxCpus: 8,
    maxRamBytes: 64 * GIB,
    defaultRamBytes: 8 * GIB,
    highmem: {
      vmallocEnd: 0xff5f_e000,
      vmallocReserve: 128 * MIB,
      poolBase: () => 0xff60_0000,
      poolSlots: 512,
      localTop: 0xfffb_b000,
    },
  },
  arm: {
    family: "arm",
    bits: 32,
    maxCpus: 4,
    maxRamBytes: 2 ** 40, // With LPAE. The page descriptors fill lowmem long before this.
    defaultRamBytes: 2 * GIB,
    highmem: {
      vmallocEnd: 0xff80_0000,
      vmallocReserve: 248 * MIB,
      poolBase: (pageOffset) => pageOffset - 2 * MIB,
      poolSlots: 512,
      localTop: 0xffef_e000,
    },
  },
  x86_64: { family: "x86", bits: 64, maxCpus: 512, maxRamBytes: 2 ** 46, defaultRamBytes: 8 * GIB },
  nommu: { family: "arm", bits: 32, maxCpus: 4, maxRamBytes: 4 * GIB, defaultRamBytes: 256 * MIB },
};
