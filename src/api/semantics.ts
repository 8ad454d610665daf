/** The few ways in which the same IR means something else from one language to another. */
export interface Semantics {
  /** Calls can throw, and those that block give a promise. */
  readonly hasExceptionsAndPromises: boolean;
  /** A member of an address is memory in the page, not a property of an `Address` object. */
  readonly hasPointers: boolean;
}

export const SEMANTICS = {
  typescript: { hasExceptionsAndPromises: true, hasPointers: false },
  c: { hasExceptionsAndPromises: false, hasPointers: true },
} as const satisfies Record<string, Semantics>;
