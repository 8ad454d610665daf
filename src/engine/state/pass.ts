/** How one exploration treats the paths that have the same property state. */
export interface Pass {
  readonly name: string;
  /** How many it keeps apart. */
  readonly width: number;
  /** It drops the others instead of merging them. So it can confirm a fault, but never gives a verdict. */
  readonly isSampling: boolean;
  /** Whether the mappings that a loop puts in an array become a segment, or are counted one by one. */
  readonly foldsArrays: boolean;
}

/** Shows most functions to be clean, but can invent a path. */
export const CHEAP: Pass = { name: "cheap", width: 1, isSampling: false, foldsArrays: true };
/** Confirms most real faults at little cost, and rules out none. */
export const SAMPLING: Pass = { name: "sampling", width: 2, isSampling: true, foldsArrays: false };
export const NARROW: Pass = { name: "narrow", width: 4, isSampling: false, foldsArrays: true };
export const WIDE: Pass = { name: "wide", width: 16, isSampling: false, foldsArrays: true };
/** Settles whether an array ever holds too many mappings, which a widened count cannot. */
export const COUNTING: Pass = { name: "counting", width: 4, isSampling: false, foldsArrays: false };

export function isPrecise({ pass }: { readonly pass: Pass }): boolean {
  return pass !== CHEAP;
}
