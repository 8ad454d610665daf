import { executionAsyncId } from "node:async_hooks";
import { hex } from "../base/format.js";
import type { Origin, Site } from "../base/site.js";
import { PAGE_SIZE } from "../base/units.js";
import type { Page } from "../memory/page.js";
import type { Sharers } from "./sharers.js";

/** `direct` is what `page_address` gives for lowmem: it covers the folio, and nobody unmaps it. */
export type MappingKind = "local" | "atomic" | "kmap" | "vmap" | "direct";

const UNMAP_FUNCTIONS: Readonly<Record<MappingKind, string | undefined>> = {
  local: "kunmap_local",
  atomic: "kunmap_atomic",
  kmap: "kunmap",
  vmap: "vunmap",
  direct: undefined,
};

/** A task, as far as its mappings know it. */
export interface Mapper {
  /** Counts a machine's tasks from 0, in the order that they were made. */
  readonly id: number;
  readonly name: string;
  readonly cpu: { readonly id: number };
  /** The checker's view: every live local and atomic mapping, oldest first, with or without a slot. */
  readonly locals: Mapping[];
  /** The hardware's view: the frame in each slot taken. A CPU shows these while it runs the task. */
  readonly slots: number[];
  /** The live `kmap` and `vmap` mappings that it made. */
  readonly globals: Set<Mapping>;
  readonly sleeps: { readonly size: number };
}

/** A task, or an interrupt on top of one. A local address is valid in exactly one of these. */
export interface Owner {
  readonly name: string;
  readonly task: Mapper;
}

/** Who makes a mapping. `run` is what answers for it if it leaks. */
export interface Maker {
  readonly context: Owner;
  readonly run: object;
}

/** One `await` of something outside the runtime, shared by the local mappings that were live across it. */
export interface Stray {
  /** The newest of them that is atomic. */
  readonly atomic: Mapping | undefined;
  isReported: boolean;
}

let mappingsMade = 0;

/** The checker's record of one map call. Addresses point to it, so it outlives the slot that it had. */
export class Mapping {
  readonly context: Owner;
  readonly run: object;
  /** Orders mappings by age. */
  readonly serial = ++mappingsMade;
  readonly asyncId = executionAsyncId();
  readonly size: number;
  /** `reclaimed`: the runtime took it back, with no unmap call. */
  state: "live" | "unmapped" | "reclaimed" = "live";
  unmappedBy: Origin | undefined;
  stray: Stray | undefined;
  /** A reported mistake explains why it may leak or be out of order. */
  isExcused = false;
  isReadOnly = false;
  hasLocalSlot = false;
  poolSlot: number | undefined;
  /** The live `kmap`s of its page. They share an address, and `kunmap` cannot tell them apart. */
  sharers: Sharers<Mapping> | undefined;
  #blamed: { readonly run: object; readonly rules: Set<string> } | undefined;

  constructor(
    { context, run }: Maker,
    readonly origin: Origin,
    readonly kind: MappingKind,
    readonly pages: readonly Page[],
    readonly base: bigint,
  ) {
    this.context = context;
    this.run = run;
    this.size = kind === "direct" ? this.page.allocation.size : pages.length * PAGE_SIZE;
  }

  get mappedBy(): string {
    return this.origin.name;
  }

  get mappedAt(): Site | undefined {
    return this.kind === "direct" ? undefined : this.origin.site;
  }

  get page(): Page {
    return this.pages[0]!;
  }

  get isLocal(): boolean {
    return this.kind === "local" || this.kind === "atomic";
  }

  /** The live mapping that keeps its addresses valid: itself, or another `kmap` of its page. */
  get holder(): Mapping | undefined {
    return this.state === "live" ? this : this.sharers?.newest;
  }

  get label(): string {
    return hex(this.base);
  }

  get unmapFunction(): string | undefined {
    return this.mappedBy.startsWith("kmap_high") ? "kunmap_high" : UNMAP_FUNCTIONS[this.kind];
  }

  pfnAt(pageIndex: number): number {
    return this.pages[pageIndex]?.pfn ?? this.page.pfn + pageIndex;
  }

  /** Whether the caller is the code that it was taken from, whose further mistakes with it are no news. */
  wasReclaimedFrom({ context, run }: Maker): boolean {
    return this.state === "reclaimed" && (run === this.run || context.task === this.context.task);
  }

  /** Notes that it broke a rule. False if it had already in this run. */
  blame(rule: string, run: object): boolean {
    if (this.#blamed?.run !== run) this.#blamed = { run, rules: new Set() };
    const isNews = !this.#blamed.rules.has(rule);
    this.#blamed.rules.add(rule);
    return isNews;
  }

  wasBlamed(rule: string, run: object): boolean {
    return this.#blamed?.run === run && this.#blamed.rules.has(rule);
  }

  toString(): string {
    const { pages, page } = this;
    const frame = `${page.allocation.isHighmem ? "highmem" : "lowmem"} frame ${hex(page.pfn)}`;
    const target = pages.length > 1 ? `${pages.length} pages` : frame;
    return `${this.label} ${this.mappedBy}() of ${target}, ${String(this.mappedAt)}`;
  }
}
