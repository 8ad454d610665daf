import {
  GFP_ATOMIC,
  PAGE_KERNEL_RO,
  PAGE_SIZE,
  type Page,
  __GFP_HIGHMEM,
  alloc_page,
  copy_from_user,
  copy_to_user,
  createUserBuffer,
  is_kmap_addr,
  kmap,
  kmap_atomic,
  kmap_atomic_pfn,
  kmap_atomic_prot,
  kmap_high,
  kmap_high_get,
  kmap_local_page,
  kmap_local_page_prot,
  kmap_local_page_try_from_panic,
  kmap_local_pfn,
  kmap_to_page,
  kthread_run,
  kunmap,
  kunmap_high,
  kunmap_local,
  page_address,
  pagefault_disable,
  pagefault_enable,
  raise_irq,
  schedule,
  set_page_address,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";
import { describe, expect, test } from "vitest";
import {
  PRESETS,
  costOf,
  highPage,
  highPages,
  lowPage,
  on,
  pageOf,
  realTimer,
  rulesBrokenBy,
} from "./support.js";

test.each(PRESETS)("`using` unmaps every kind of address, on %s", async (preset) => {
  const rules = await rulesBrokenBy(
    async () => {
      const page = pageOf(9);
      using global = await kmap(page);
      using direct = page_address(lowPage())!;
      using virtual = preset === "nommu" ? null : vmap([page]);
      using local = kmap_local_page(page);
      using atomic = kmap_atomic(page).add(5);
      expect([global, virtual ?? global, local, atomic, direct].map((a) => a.readU8(0))).toEqual([
        9, 9, 9, 9, 0,
      ]);
    },
    { preset },
  );
  expect(rules).toEqual([]);
});

describe("a kmap address", () => {
  test("crosses tasks, interrupts and any await, and any task may end it", () =>
    on({}, async () => {
      const page = pageOf(1);
      const address = await kmap(page);
      await realTimer();
      raise_irq(() => address.writeU8(0, 2));
      const worker = kthread_run(() => {
        const byte = page_address(page)!.readU8(0);
        kunmap(page);
        return byte;
      });
      expect(await worker.join()).toBe(2);
    }));

  test("stays valid while its page has any user", () =>
    on({}, async () => {
      const page = pageOf(1);
      const addresses = [await kmap(page), await kmap_high(page)];
      kunmap(page);
      expect(addresses.map((address) => address.readU8(0))).toEqual([1, 1]);
      kunmap_high(page);
    }));

  test("is shared by two tasks that waited for the same page", () =>
    on({ preset: "arm" }, async () => {
      const held = highPages(512);
      for (const page of held) await kmap(page);
      const wanted = highPage();
      const waiters = [1, 2].map(() => kthread_run(() => kmap(wanted)));
      await schedule();
      kunmap(held.pop()!);
      const [first, second] = await Promise.all(waiters.map((waiter) => waiter.join()));
      expect(first!.value).toBe(second!.value);
      [...held, wanted, wanted].forEach(kunmap);
    }));
});

test.each([
  [true, 0xbfe01000n],
  [false, undefined],
])("with kmapHighGet %s, kmap_high_get of an idle slot gives %s", (kmapHighGet, expected) =>
  on({ preset: "arm", kmapHighGet }, async () => {
    const page = highPage();
    expect(kmap_high_get(page)).toBeNull();
    await kmap(page);
    kunmap(page);
    const address = kmap_high_get(page);
    expect(address?.value).toBe(expected);
    if (address) kunmap_high(page);
  }),
);

test("functions that a kernel lacks say so", async () => {
  await expect(on({}, () => kmap_high_get(highPage()))).rejects.toThrow("only arm");
  await expect(on({}, () => kmap_high(lowPage()))).rejects.toThrow("must be in highmem");
  await expect(on({ preset: "x86_64" }, () => kmap_high(highPage()))).rejects.toThrow("has no highmem");
  await expect(on({ preset: "nommu" }, () => vmap([highPage()]))).rejects.toThrow("without an MMU");
});

test("set_page_address changes only what page_address reports", () =>
  on({}, async () => {
    const [mapped, other] = [pageOf(1), pageOf(2)];
    using address = await kmap(mapped);
    set_page_address(other, address);
    expect(page_address(other)?.readU8(0)).toBe(1);
    set_page_address(mapped, null);
    expect([page_address(mapped), address.readU8(0)]).toEqual([null, 1]);
    expect(() => set_page_address(lowPage(), null)).toThrow("must be in highmem");
    expect(() => set_page_address(other, page_address(lowPage()))).toThrow("not in the kmap pool");
  }));

test("is_kmap_addr and kmap_to_page know the pool and the slots", () =>
  on({}, async (machine) => {
    const [page, low] = [highPage(), lowPage()];
    using direct = kmap_local_page(low);
    expect(kmap_to_page(direct)).toBe(low);
    expect(machine.warnings).toEqual([]);
    using pooled = await kmap(page);
    using top = kmap_local_page(page);
    using second = kmap_local_page(page);
    expect([direct, pooled, top, second].map(is_kmap_addr)).toEqual([false, true, false, true]);
    expect(kmap_to_page(pooled.add(9))).toBe(page);
    expect(machine.warnings).toHaveLength(1);
  }));

test("the _pfn calls always take a slot, and the panic call never does", () =>
  on({}, () => {
    const page = lowPage();
    using panic = kmap_local_page_try_from_panic(page);
    using local = kmap_local_pfn(page.pfn);
    using atomic = kmap_atomic_pfn(page.pfn);
    expect([panic?.value, local.value, atomic.value]).toEqual([
      page_address(page)!.value,
      0xfffbb000n,
      0xfffba000n,
    ]);
    expect(kmap_local_page_try_from_panic(alloc_page(GFP_ATOMIC | __GFP_HIGHMEM)!)).toBeNull();
  }));

test("a protection applies only to a mapping that takes a slot", () =>
  on({}, () => {
    const [high, low] = [highPage(), lowPage()];
    using readOnly = kmap_local_page_prot(high, PAGE_KERNEL_RO);
    using direct = kmap_atomic_prot(low, PAGE_KERNEL_RO);
    expect(() => readOnly.writeU8(0, 1)).toThrow("is read-only");
    direct.writeU8(0, 1);
    expect([readOnly.readU8(0), direct.readU8(0)]).toEqual([0, 1]);
  }));

test("vmap gives null for no pages or no room, and flushes to make room", () =>
  on({}, (machine) => {
    const repeated = (count: number) => Array<Page>(count).fill(highPage());
    expect([vmap([]), vmap(repeated(30720))]).toEqual([null, null]);
    vunmap(null);
    vunmap(vmap(repeated(2))!.add(PAGE_SIZE));
    using whole = vmap(repeated(30719))!;
    expect([whole.value, machine.stats.globalTlbFlushes]).toEqual([machine.layout.vmalloc!.start, 1]);
  }));

test.each([
  ["i386", { pageTableWrites: 2, localTlbFlushes: 1, poolLockAcquisitions: 0, globalTlbFlushes: 0 }],
  ["arm", { pageTableWrites: 2, localTlbFlushes: 2, poolLockAcquisitions: 1, globalTlbFlushes: 0 }],
] as const)("on %s a local mapping costs %j", (preset, cost) =>
  on({ preset }, (machine) => {
    expect(costOf(machine, () => kunmap_local(kmap_local_page(highPage())))).toMatchObject(cost);
  }),
);

describe("a user page that is not present", () => {
  test.each(PRESETS)("is faulted in under a local mapping, on %s", (preset) =>
    on({ preset }, (machine) => {
      const user = createUserBuffer(2 * PAGE_SIZE);
      using address = kmap_local_page(pageOf(5));
      expect(copy_to_user(user.add(4095), address, 2)).toBe(0);
      expect([[...user.read(4094, 4)], machine.stats.pageFaults]).toEqual([[0, 5, 5, 0], 2]);
    }),
  );

  test.each([false, true])("ends the copy under an atomic mapping, with PREEMPT_RT %s", (preemptRt) =>
    on({ preemptRt }, () => {
      const user = createUserBuffer(2 * PAGE_SIZE);
      user.write(4094, Uint8Array.of(1, 2));
      using address = kmap_atomic(pageOf(5));
      expect(copy_from_user(address, user.add(4094), 4)).toBe(2);
      expect([...address.read(0, 5)]).toEqual([1, 2, 0, 0, 5]);
      user.evict();
      expect(copy_to_user(user, address, 4)).toBe(4);
    }),
  );

  test("ends the copy after pagefault_disable, as does the buffer's end", () =>
    on({}, () => {
      const [user, bytes] = [createUserBuffer(3), new Uint8Array(4)];
      pagefault_disable();
      expect(copy_to_user(user, bytes, 4)).toBe(4);
      expect(copy_to_user(new Uint8Array(4), bytes, 4)).toBe(0);
      pagefault_enable();
      expect(copy_to_user(user, bytes, 4)).toBe(1);
    }));
});
