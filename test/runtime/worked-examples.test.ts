// Addresses and counts that follow from Linux 6.12's constants, worked out apart from this model.
import {
  GFP_KERNEL,
  type Machine,
  type Page,
  folio_alloc,
  folio_fill_tail,
  folio_page,
  folio_zero_segments,
  folio_zero_tail,
  kmap,
  kmap_atomic,
  kmap_flush_unused,
  kmap_local_folio,
  kmap_local_page,
  kmap_to_page,
  kthread_run,
  kunmap,
  kunmap_atomic,
  kunmap_local,
  memcpy_from_file_folio,
  memcpy_from_folio,
  page_address,
  pfn_to_page,
  raise_irq,
  schedule,
  smp_processor_id,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";
import { describe, expect, test } from "vitest";
import {
  costOf,
  highFolio,
  highPage,
  highPages,
  lowPage,
  on,
  pageOf,
  rulesBrokenBy,
  taskCounts,
} from "./support.js";
import { Machine as MachineClass } from "../../src/runtime/machine/machine.js";

const PAE = { preset: "i386-pae" } as const;
const COLLECTING = { ...PAE, onViolation: "collect" } as const;
const poolCount = (machine: Machine, slot: number) => MachineClass.kernelOf(machine).space.pool!.counts[slot];
const lowFolio = () => folio_alloc(GFP_KERNEL, 2)!;

function localAddresses(pages: Page[]): bigint[] {
  const addresses = pages.map((page) => kmap_local_page(page));
  addresses.toReversed().forEach(kunmap_local);
  return addresses.map(({ value }) => value);
}

function onCpu<T>(cpu: number, fn: () => T): Promise<T | undefined> {
  return kthread_run(() => (smp_processor_id() === cpu ? fn() : onCpu(cpu, fn))).join();
}

test("page_address gives the direct map, up to the first highmem frame", () =>
  on(COLLECTING, () => {
    const addresses = [0x1000, 0x375fd, 0x375fe].map((pfn) => page_address(pfn_to_page(pfn))?.value);
    expect(addresses).toEqual([0xc1000000n, 0xf75fd000n, undefined]);
  }));

describe("the kmap pool", () => {
  test("counts users, and keeps an idle slot until a sweep", () =>
    on(COLLECTING, async (machine) => {
      const [a, b] = [highPage(), highPage()];
      expect([(await kmap(a)).value, poolCount(machine, 1)]).toEqual([0xff601000n, 2]);
      expect([(await kmap(a)).value, poolCount(machine, 1)]).toEqual([0xff601000n, 3]);
      expect((await kmap(b)).value).toBe(0xff602000n);
      kunmap(a);
      expect(poolCount(machine, 1)).toBe(2);
      kunmap(a);
      expect([poolCount(machine, 1), page_address(a)?.value]).toEqual([1, 0xff601000n]);
      expect(costOf(machine, kmap_flush_unused).globalTlbFlushes).toBe(1);
      expect([poolCount(machine, 1), page_address(a)]).toEqual([0, null]);
      expect(costOf(machine, kmap_flush_unused).globalTlbFlushes).toBe(0);
      expect((await kmap(a)).value).toBe(0xff603000n);
    }));

  test.each([
    ["i386-pae", { 512: 511, 1024: 512, 1536: 512 }, 0xff7d0000n],
    ["i386", { 1024: 1023 }, 0xff3d0000n],
  ] as const)("flushes when the cursor wraps, on %s", (preset, slotsFreedAtCall, lastAddress) =>
    on({ preset }, async (machine) => {
      const freed: Record<number, number> = {};
      const addresses: bigint[] = [];
      for (const page of highPages(2000)) {
        const before = machine.stats;
        addresses.push((await kmap(page)).value);
        kunmap(page);
        const { globalTlbFlushes, pageTableWrites } = machine.stats;
        if (globalTlbFlushes === before.globalTlbFlushes) continue;
        freed[addresses.length] = pageTableWrites - before.pageTableWrites - 1;
        expect(addresses.at(-1)).toBe(machine.layout.pool!.start);
      }
      expect(freed).toEqual(slotsFreedAtCall);
      expect(addresses.at(-1)).toBe(lastAddress);
    }),
  );

  test("blocks when full, until a slot is released", () =>
    on(PAE, async (machine) => {
      const held = highPages(512);
      for (const page of held) await kmap(page);
      const waiter = kthread_run(async () => {
        using address = await kmap(highPage());
        return address.value;
      });
      await schedule();
      expect(machine.stats).toMatchObject({ poolSweeps: 2, globalTlbFlushes: 0, sleeps: 2 });
      await kmap(held[0]!);
      kunmap(held[0]!);
      expect(machine.stats.sleeps).toBe(2);
      kunmap(held.splice(6, 1)[0]!);
      expect(await waiter.join()).toBe(0xff607000n);
      expect(machine.stats).toMatchObject({ poolSweeps: 3, globalTlbFlushes: 1 });
      held.forEach(kunmap);
    }));

  test.each([highPage, lowPage])("reports a release too many, of a %o", async (newPage) => {
    const rules = await rulesBrokenBy(async () => {
      const page = newPage();
      await kmap(page);
      kunmap(page);
      kunmap(page);
    }, PAE);
    expect(rules).toEqual(["no-use-after-unmap"]);
  });

  test("serves ARM's local mappings of a page that it holds", () =>
    on({ preset: "arm" }, async (machine) => {
      const [a, b] = [highPage(), highPage()];
      expect((await kmap(a)).value).toBe(0xbfe01000n);
      kunmap(a);
      {
        using first = kmap_local_page(a);
        expect([first.value, poolCount(machine, 1), taskCounts().slots]).toEqual([0xbfe01000n, 2, 0]);
        using second = kmap_local_page(b);
        expect(second.value).toBe(0xffefe000n);
      }
      expect(poolCount(machine, 1)).toBe(1);
    }));
});

describe("local slots", () => {
  test("go down from the top, and lowmem takes none", () =>
    on({ ...PAE, cpus: 4 }, async () => {
      {
        using a = kmap_local_page(highPage());
        using low = kmap_local_page(pfn_to_page(0x1000));
        using b = kmap_local_page(highPage());
        expect([a.value, low.value, b.value]).toEqual([0xfffbb000n, 0xc1000000n, 0xfffba000n]);
        expect(taskCounts()).toEqual({ slots: 2, migrate: 2, preempt: 0, pagefault: 0 });
      }
      expect(await onCpu(2, () => localAddresses(highPages(1)))).toEqual([0xfff9b000n]);
    }));

  test("skip every other page with guards", () =>
    on({ ...PAE, debug: "guard-slots" }, async () => {
      expect(localAddresses(highPages(2))).toEqual([0xfffba000n, 0xfffb8000n]);
      expect(await onCpu(1, () => localAddresses(highPages(1)))).toEqual([0xfff99000n]);
    }));

  test.each([
    ["off", 15, 0xfffad000n],
    ["guard-slots", 16, 0xfff9c000n],
  ] as const)("with debugging %s hold %i mappings", async (debug, depth, deepest) => {
    const nest = (count: number) => on({ ...PAE, debug }, () => localAddresses(highPages(count)).at(-1));
    expect(await nest(depth)).toBe(deepest);
    await expect(nest(depth + 1)).rejects.toMatchObject({ rule: "max-nesting" });
  });

  test("are shared with interrupts, and swapped at a context switch", () =>
    on({ ...PAE, cpus: 1 }, async () => {
      using a = kmap_local_page(pageOf(0xa));
      const seen = [a.value];
      const forInterrupt = highPages(1);
      raise_irq(() => void seen.push(...localAddresses(forInterrupt)));
      seen.push(...(await kthread_run(() => localAddresses(highPages(1))).join()));
      expect(seen).toEqual([0xfffbb000n, 0xfffba000n, 0xfffbb000n]);
      expect(a.readU8(0)).toBe(0xa);
    }));

  test("lose the top one, whichever address is unmapped", () =>
    on(COLLECTING, (machine) => {
      const a = kmap_local_page(pageOf(0xa));
      const b = kmap_local_page(pageOf(0xb));
      kunmap_local(a);
      expect(machine.violations.map(({ rule }) => rule)).toEqual(["unmap-order"]);
      expect(taskCounts().slots).toBe(1);
      expect([a.readU8(0), a.add(-4096).readU8(0)]).toEqual([0xa, 0x6b]);
      kunmap_local(b);
    }));

  test("are unmapped by their last byte, but not by the next, which the kernel would ignore", async () => {
    const unmapAt = (offset: number) =>
      rulesBrokenBy(() => kunmap_local(kmap_local_page(highPage()).add(offset)), PAE);
    expect(await unmapAt(4095)).toEqual([]);
    expect(await unmapAt(4096)).toEqual(["no-mismatched-unmap"]);
  });

  test.each([
    [PAE, highPage, [1, 1, 1]],
    [PAE, lowPage, [1, 1, 0]],
    [{ preset: "x86_64" }, highPage, [1, 1, 0]],
    [{ ...PAE, preemptRt: true }, highPage, [0, 1, 2]],
    [{ ...PAE, preemptRt: true }, lowPage, [0, 1, 1]],
  ] as const)("under kmap_atomic on %o, a %o counts %j", (options, newPage, [preempt, pagefault, migrate]) =>
    on(options, () => {
      const address = kmap_atomic(newPage());
      expect(taskCounts()).toMatchObject({ preempt, pagefault, migrate });
      kunmap_atomic(address);
      expect(taskCounts()).toEqual({ preempt: 0, pagefault: 0, migrate: 0, slots: 0 });
    }),
  );
});

describe("folio helpers", () => {
  const buffer = new Uint8Array(20000);

  test.each([
    ["off", highFolio, 3, 96],
    ["off", lowFolio, 1, 12384],
    ["force-map", lowFolio, 3, 96],
  ] as const)("with debugging %s copy from a %o in %i chunks", (debug, newFolio, chunks, fromFile) =>
    on({ ...PAE, debug }, (machine) => {
      const folio = newFolio();
      expect(costOf(machine, () => memcpy_from_folio(buffer, folio, 4000, 5000)).localMaps).toBe(chunks);
      expect(memcpy_from_file_folio(buffer, folio, 20384, 20000)).toBe(fromFile);
    }),
  );

  test("folio_zero_tail ends on the last page's mapping, or in lowmem on the one it was given", () =>
    on(PAE, (machine) => {
      const folio = highFolio();
      const start = kmap_local_folio(folio, 5000);
      const end = folio_zero_tail(folio, 5000, start);
      expect([start.value, end.value, machine.stats.localMaps]).toEqual([0xfffbb388n, 0xfffbb000n, 3]);
      expect(kmap_to_page(end)).toBe(folio_page(folio, 3));
      kunmap_local(end);

      const low = lowFolio();
      using direct = kmap_local_folio(low, 5000);
      expect(folio_zero_tail(low, 5000, direct)).toBe(direct);
    }));

  test.each([
    ["i386-pae", { localMaps: 4, cacheFlushes: 1 }, { localMaps: 3, cacheFlushes: 3 }],
    ["x86_64", { localMaps: 1, cacheFlushes: 1 }, { localMaps: 1, cacheFlushes: 4 }],
  ] as const)("map and flush only what they must, on %s", (preset, fillCost, zeroCost) =>
    on({ preset }, (machine) => {
      const folio = highFolio();
      expect(costOf(machine, () => folio_fill_tail(folio, 4000, buffer, 200))).toMatchObject(fillCost);
      expect(costOf(machine, () => folio_zero_segments(folio, 100, 200, 9000, 12500))).toMatchObject(
        zeroCost,
      );
    }),
  );
});

describe("vmap", () => {
  test("leaves a guard page, and does not reuse a range before the flush", () =>
    on(PAE, (machine) => {
      const first = vmap(highPages(3))!;
      using second = vmap(highPages(1))!;
      vunmap(first);
      using third = vmap(highPages(1))!;
      expect([first.value, second.value, third.value]).toEqual([0xf7dfe000n, 0xf7e02000n, 0xf7e04000n]);
      expect(machine.stats.globalTlbFlushes).toBe(0);
    }));

  test.each([
    [1, 8192],
    [2, 16384],
  ])("on %i CPUs flushes once more than %i pages are pending", (cpus, threshold) =>
    on({ ...PAE, cpus }, (machine) => {
      const page = highPage();
      vunmap(vmap(Array<Page>(threshold - 1).fill(page)));
      expect(machine.stats.globalTlbFlushes).toBe(0);
      vunmap(vmap([page]));
      expect(machine.stats.globalTlbFlushes).toBe(1);
    }),
  );
});
