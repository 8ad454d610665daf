import fc from "fast-check";
import {
  type Folio,
  GFP_DMA,
  GFP_DMA32,
  GFP_HIGHUSER,
  GFP_HIGHUSER_MOVABLE,
  GFP_KERNEL,
  PAGE_SIZE,
  PageHighMem,
  __GFP_MOVABLE,
  __GFP_ZERO,
  alloc_page,
  folio_alloc,
  folio_get,
  folio_nr_pages,
  folio_page,
  folio_put,
  folio_ref_count,
  folio_release_kmap,
  folio_size,
  folio_test_highmem,
  get_page,
  kmap_local_folio,
  kmap_local_page,
  kmap_to_page,
  nr_free_highpages,
  page_address,
  page_folio,
  page_to_pfn,
  pfn_to_page,
  put_page,
  totalhigh_pages,
  unmap_and_put_page,
  vma_alloc_zeroed_movable_folio,
} from "eslint-plugin-kmap/runtime";
import { expect, test } from "vitest";
import { GIB, MIB, contentsOf, highFolio, highPages, on, pageOf } from "./support.js";

test.each([
  ["i386", GFP_DMA, 0, 16 * MIB],
  ["i386", GFP_DMA32, 16 * MIB, 0x36ffe000],
  ["i386", GFP_KERNEL | __GFP_MOVABLE, 16 * MIB, 0x36ffe000],
  ["i386", GFP_HIGHUSER_MOVABLE, 0x36ffe000, 4 * GIB],
  ["x86_64", GFP_DMA32, 16 * MIB, 4 * GIB],
  ["x86_64", GFP_HIGHUSER, 4 * GIB, 8 * GIB],
  ["arm", GFP_DMA, 0, 768 * MIB],
] as const)("on %s, flags %i allocate from %i to %i", (preset, gfp, start, end) =>
  on({ preset }, () => {
    const physical = page_to_pfn(alloc_page(gfp)!) * PAGE_SIZE;
    expect(physical).toBeGreaterThanOrEqual(start);
    expect(physical).toBeLessThan(end);
  }),
);

test("highmem falls back to lowmem, and never the other way", () =>
  on({ preset: "arm", ramBytes: 768 * MIB + 2 * PAGE_SIZE }, () => {
    expect([totalhigh_pages(), nr_free_highpages()]).toEqual([2, 2]);
    const pages = highPages(3);
    expect(pages.map(PageHighMem)).toEqual([true, true, false]);
    put_page(pages[0]!);
    for (let order = 10; order >= 0; order--) while (folio_alloc(GFP_KERNEL, order));
    expect([alloc_page(GFP_KERNEL), nr_free_highpages()]).toEqual([null, 1]);
  }));

test("a folio is freed by its last reference, through any of its pages", () =>
  on({}, () => {
    const free = nr_free_highpages();
    const folio = highFolio(3);
    const tail = folio_page(folio, 7);
    expect([folio_size(folio), folio_nr_pages(folio), folio_test_highmem(folio)]).toEqual([32768, 8, true]);
    expect(page_folio(tail)).toBe(folio);
    expect(pfn_to_page(tail.pfn)).toBe(tail);
    get_page(tail);
    folio_get(folio);
    put_page(tail);
    folio_release_kmap(folio, kmap_local_folio(folio, 0));
    expect([folio_ref_count(folio), nr_free_highpages()]).toEqual([1, free - 8]);
    unmap_and_put_page(tail, kmap_local_page(tail));
    expect([folio_ref_count(folio), nr_free_highpages()]).toEqual([0, free]);
    expect(() => folio_put(folio)).toThrow("has been freed");
    expect(() => kmap_local_page(tail)).toThrow("has been freed");
  }));

test("a reused page keeps its bytes, unless it is asked for zeroed", () =>
  on({}, () => {
    const firstByteAfterReuse = (allocate: () => Folio | null) => {
      put_page(pageOf(7));
      return contentsOf(allocate()!)[0];
    };
    expect(firstByteAfterReuse(() => folio_alloc(GFP_HIGHUSER, 0))).toBe(7);
    expect(firstByteAfterReuse(() => folio_alloc(GFP_HIGHUSER | __GFP_ZERO, 0))).toBe(0);
    expect(firstByteAfterReuse(() => vma_alloc_zeroed_movable_folio(null, 0x1000))).toBe(0);
  }));

test("the direct address of a page covers its folio, until that is freed", () =>
  on({}, () => {
    const folio = folio_alloc(GFP_KERNEL, 1)!;
    const second = page_address(folio_page(folio, 1))!;
    second.add(-2).writeU32(0, 0x04030201);
    expect([...contentsOf(folio).subarray(4094, 4098)]).toEqual([1, 2, 3, 4]);
    expect(kmap_to_page(second)).toBe(folio_page(folio, 1));
    folio_put(folio);
    expect(() => second.readU8(0)).toThrow("has been freed");
  }));

test("folios are aligned and disjoint, and freeing them all restores the largest", () => {
  const step = fc.record({ order: fc.integer({ min: 0, max: 7 }), frees: fc.option(fc.nat(), { freq: 2 }) });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 80, size: "max" }), (steps) =>
    on({ preset: "nommu", ramBytes: 4 * MIB + 16 * PAGE_SIZE }, () => {
      const live: Folio[] = [];
      for (const { order, frees } of steps) {
        if (frees !== null) live.splice(frees % (live.length + 1), 1).forEach(folio_put);
        const folio = folio_alloc(GFP_KERNEL, order);
        if (!folio) continue;
        expect(folio.pfn % 2 ** order).toBe(0);
        const overlaps = (other: Folio) =>
          other.pfn < folio.pfn + 2 ** order && folio.pfn < other.pfn + 2 ** other.order;
        expect(live.some(overlaps)).toBe(false);
        live.push(folio);
      }
      live.forEach(folio_put);
      expect(folio_alloc(GFP_KERNEL, 10)).not.toBeNull();
    }),
  );
  return fc.assert(property, { seed: 1, numRuns: 40 });
});
