import type { Run } from "../tasks/run.js";
import type { Mapping } from "./mapping.js";

/** The checker's record of the live `kmap` and `vmap` mappings, lowmem ones included. */
export class GlobalMappings {
  /** Oldest first. */
  readonly live = new Set<Mapping>();
  readonly #kmapsByFrame = new Map<number, Mapping[]>();

  add(mapping: Mapping): void {
    this.live.add(mapping);
    if (mapping.kind !== "kmap") return;
    const { page } = mapping;
    mapping.sharers = this.#kmapsByFrame.get(page.pfn) ?? [];
    mapping.sharers.push(mapping);
    this.#kmapsByFrame.set(page.pfn, mapping.sharers);
    page.lastKmap = mapping;
  }

  remove(mapping: Mapping): void {
    this.live.delete(mapping);
    const { sharers, page } = mapping;
    if (!sharers) return;
    sharers.splice(sharers.lastIndexOf(mapping), 1);
    if (sharers.length === 0) this.#kmapsByFrame.delete(page.pfn);
    page.lastKmap = mapping;
  }

  kmapsOf(pfn: number): readonly Mapping[] {
    return this.#kmapsByFrame.get(pfn) ?? [];
  }

  madeIn(run: Run): Mapping[] {
    return [...this.live].filter((mapping) => mapping.run === run);
  }
}
