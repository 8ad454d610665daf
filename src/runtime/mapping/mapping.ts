import { executionAsyncId } from "node:async_hooks";
import type { Call } from "../call.js";
import { hex } from "../format.js";
import type { Page } from "../memory/page.js";
import type { Site } from "../report/site.js";
import type { ViolationRule } from "../report/violation.js";
import type { Run } from "../tasks/run.js";
import type { Context } from "../tasks/task.js";
import { PAGE_SIZE } from "../units.js";

/** `direct` is what `page_address` gives for lowmem: it covers the folio, and nobody unmaps it. */
export type MappingKind = "local" | "atomic" | "kmap" | "vmap" | "direct";

const UNMAP_FUNCTIONS: Readonly<Record<MappingKind, string | undefined>> = {
  local: "kunmap_local",
  atomic: "kunmap_atomic",
  kmap: "kunmap",
  vmap: "vunmap",
  direct: undefined,
};

let mappingsMade = 0;

/** The checker's record of one map call. Addresses point to it, so it outlives the slot that it had. */
export class Mapping {
  readonly context: Context;
  readonly run: Run;
  /** Orders mappings by age. */
  readonly serial = ++mappingsMade;
  readonly asyncId = executionAsyncId();
  readonly size: number;
  /** `reclaimed`: the runtime took it back, with no unmap call. */
  state: "live" | "unmapped" | "reclaimed" = "live";
  unmapCall: Call | undefined;
  unmappedAt: Site | undefined;
  /** A reported mistake explains why it may leak or be out of order. */
  isExcused = false;
  isReadOnly = false;
  hasLocalSlot = false;
  poolSlot: number | undefined;
  /** The live `kmap`s of its page. They share an address, and `kunmap` cannot tell them apart. */
  sharers: Mapping[] | undefined;
  #blamed: { readonly run: Run; readonly rules: Set<ViolationRule> } | undefined;

  constructor(
    private readonly call: Call,
    readonly kind: MappingKind,
    readonly pages: readonly Page[],
    readonly base: bigint,
  ) {
    this.context = call.context;
    this.run = call.task.run;
    if (kind === "direct") {
      this.size = this.page.allocation.size;
      return;
    }
    this.size = pages.length * PAGE_SIZE;
    for (const page of pages) page.allocation.liveMappings++;
  }

  get mappedBy(): string {
    return this.call.name;
  }

  /** Taken on first use, which a helper's own mapping never gets to unless there is a report. */
  get mappedAt(): Site | undefined {
    return this.kind === "direct" ? undefined : this.call.site;
  }

  get page(): Page {
    return this.pages[0]!;
  }

  get isLocal(): boolean {
    return this.kind === "local" || this.kind === "atomic";
  }

  /** The live mapping that keeps its addresses valid: itself, or another `kmap` of its page. */
  get holder(): Mapping | undefined {
    return this.state === "live" ? this : this.sharers?.at(-1);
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
  wasReclaimedFrom({ task }: Call): boolean {
    return this.state === "reclaimed" && (task.run === this.run || task === this.context.task);
  }

  /** Notes that it broke a rule. False if it had already in this run. */
  blame(rule: ViolationRule, run: Run): boolean {
    if (this.#blamed?.run !== run) this.#blamed = { run, rules: new Set() };
    const isNews = !this.#blamed.rules.has(rule);
    this.#blamed.rules.add(rule);
    return isNews;
  }

  toString(): string {
    const { pages, page } = this;
    const frame = `${page.allocation.isHighmem ? "highmem" : "lowmem"} frame ${hex(page.pfn)}`;
    const target = pages.length > 1 ? `${pages.length} pages` : frame;
    return `${this.label} ${this.mappedBy}() of ${target}, ${String(this.mappedAt)}`;
  }
}
