/** How one exploration treats paths of the same shape. */
export interface Pass {
  readonly name: string;
  /** How many it keeps apart. */
  readonly width: number;
  /** It drops the others instead of merging them, so all that it finds lies on a real path. */
  readonly isSampling: boolean;
}

/** Shows most functions to be clean, but can invent a path. */
export const CHEAP: Pass = { name: "cheap", width: 1, isSampling: false };
/** Confirms most real faults at little cost, and rules out none. */
export const SAMPLING: Pass = { name: "sampling", width: 2, isSampling: true };
/** Each runs only if a fault is left. */
export const PRECISE: readonly Pass[] = [
  { name: "narrow", width: 4, isSampling: false },
  { name: "wide", width: 16, isSampling: false },
];

export function isPrecise({ pass }: { readonly pass: Pass }): boolean {
  return pass !== CHEAP;
}
