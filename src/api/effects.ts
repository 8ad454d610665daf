export const PAGE_SIZE = 4096;
/** The bit that lets an allocation come from high memory. */
export const GFP_HIGHMEM_BIT = 0x2;
/** The bit that lets an allocation sleep. */
export const GFP_RECLAIM_BIT = 0x400;

/** `local` and `atomic` mappings form a stack and belong to one context; the others are global. */
export type MappingKind = "local" | "atomic" | "kmap" | "vmap";

export function isStacked(kind: MappingKind): boolean {
  return kind === "local" || kind === "atomic";
}

export interface MapEffect {
  readonly kind: "map";
  readonly mapping: MappingKind;
  /** What the first argument is. With `other`, the address may be anywhere in the page. */
  readonly source: "page" | "folio" | "other";
  /** May give null, with nothing mapped. */
  readonly mayFail?: boolean;
  /** For a deprecated call, the one that takes its place. */
  readonly replacement?: string;
}

export interface UnmapEffect {
  readonly kind: "unmap";
  /** A `kmap` mapping is named by its page, the others by their address. */
  readonly mapping: MappingKind;
  readonly argument: number;
  /** It mostly gets plain memory, and frees that. */
  readonly freesMemory?: boolean;
}

export interface AccessEffect {
  readonly kind: "access";
  /** The arguments that may point into a mapping. */
  readonly pointers: readonly number[];
  /** How many bytes it touches at each: an argument's value, or a constant. Absent if it varies. */
  readonly length?: { readonly argument: number } | { readonly bytes: number };
  /** A `search` gives null, or an address at or after its first argument. */
  readonly operation?: "copy" | "fill" | "user-copy" | "search";
}

/** Numbers other than `slots` and `change` are argument positions. */
export type Effect =
  | MapEffect
  | UnmapEffect
  | AccessEffect
  /** Unmaps the address that it is given, and gives back the one to unmap. */
  | { readonly kind: "remap"; readonly argument: number }
  /** Maps and unmaps within the call, which needs free slots. `span` must lie within one page. */
  | {
      readonly kind: "page-helper";
      readonly slots: number;
      readonly span?: readonly [offset: number, length: number];
    }
  | { readonly kind: "preempt"; readonly change: 1 | -1 }
  | { readonly kind: "pagefault"; readonly change: 1 | -1 }
  /** Ends the memory that it is given. */
  | { readonly kind: "free"; readonly argument: number }
  /** Hands its arguments to another context. */
  | { readonly kind: "defer"; readonly isInterrupt?: boolean }
  /** Sleeps if its flags allow it. `givesPage` tells pages and folios from plain memory. */
  | {
      readonly kind: "allocate";
      readonly flags: number;
      readonly givesPage: boolean;
      readonly isZeroed?: boolean;
      readonly order?: number;
    }
  | { readonly kind: "page-address" }
  | { readonly kind: "folio-size" | "folio-pages" }
  | { readonly kind: "offset-in-page" }
  /** The result follows from the arguments. `samePage`: it is another view of the first one's memory. */
  | { readonly kind: "pure"; readonly samePage?: boolean }
  | { readonly kind: "is-vmap" }
  /** Gives `whenAtomic` in an atomic section. */
  | { readonly kind: "asks-context"; readonly whenAtomic: 0 | 1 }
  /** Relies on staying on one CPU. */
  | { readonly kind: "per-cpu" }
  /** Neither keeps an address nor cares whether preemption is on. */
  | { readonly kind: "none" };

export interface ApiFunction {
  readonly kind: "api";
  readonly name: string;
  readonly effect: Effect;
  /** In TypeScript, a call that `blocks` gives a promise that the runtime's scheduler knows of. */
  readonly sleeps?: "blocks" | "checks";
}

export function changesMappings({ kind }: Effect): boolean {
  return kind === "map" || kind === "unmap" || kind === "remap";
}
