import type { Page } from "../memory/page.js";
import type { Mapper, Mapping } from "./mapping.js";
import { Sharers } from "./sharers.js";

/** The checker's record of the live `kmap` and `vmap` mappings, lowmem ones included. */
export class GlobalMappings {
  /** Oldest first. */
  readonly live = new Set<Mapping>();
  readonly #kmapsByFrame = new Map<number, Sharers<Mapping>>();
  readonly #lastKmaps = new WeakMap<Page, Mapping>();

  add(mapping: Mapping): void {
    this.live.add(mapping);
    mapping.context.task.globals.add(mapping);
    if (mapping.kind !== "kmap") return;
    const { page } = mapping;
    mapping.sharers = this.#kmapsByFrame.get(page.pfn) ?? new Sharers();
    mapping.sharers.add(mapping);
    this.#kmapsByFrame.set(page.pfn, mapping.sharers);
    this.#lastKmaps.set(page, mapping);
  }

  /** Takes a mapping that has just ended. */
  remove(mapping: Mapping): void {
    this.live.delete(mapping);
    mapping.context.task.globals.delete(mapping);
    const { sharers, page } = mapping;
    if (!sharers) return;
    sharers.noteEnd();
    if (!sharers.newest) this.#kmapsByFrame.delete(page.pfn);
    this.#lastKmaps.set(page, mapping);
  }

  /** The newest live `kmap` of a frame, for choice one that `task` made. */
  kmapOf(pfn: number, task?: Mapper): Mapping | undefined {
    const sharers = this.#kmapsByFrame.get(pfn);
    const newest = sharers?.newest;
    if (!task || !newest || newest.context.task === task) return newest;
    return [...task.globals].findLast((mapping) => mapping.sharers === sharers) ?? newest;
  }

  /** Tells a second `kunmap` from one of a page that was never mapped. */
  lastKmapOf(page: Page): Mapping | undefined {
    return this.#lastKmaps.get(page);
  }

  madeIn(run: object): Mapping[] {
    return [...this.live].filter((mapping) => mapping.run === run);
  }
}
