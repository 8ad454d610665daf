import {
  HighmemViolation,
  type MachineOptions,
  PAGE_SIZE,
  PageHighMem,
  type Preset,
  createMachine,
  kmap,
  kmap_local_page,
  kmap_local_pfn,
  kthread_run,
  kunmap_local,
  msleep,
  schedule,
  totalhigh_pages,
} from "eslint-plugin-kmap/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import { GIB, MIB, highPage, on } from "./support.js";

afterEach(() => void vi.restoreAllMocks());

describe("layout", () => {
  test.each([
    ["i386", 0xc0000000n, 0xf6ffe000n, 0xf77fe000n, 0xfeffe000n, 0xff000000n, 0xff400000n, 0xfff3c000n],
    ["i386-pae", 0xc0000000n, 0xf75fe000n, 0xf7dfe000n, 0xff5fe000n, 0xff600000n, 0xff800000n, 0xfff3c000n],
    ["arm", 0xbf000000n, 0xf0000000n, 0xf0800000n, 0xff800000n, 0xbfe00000n, 0xc0000000n, 0xffebf000n],
  ] as const)("of %s", (preset, ...expected) => {
    const { user, directMap, vmalloc, pool, localSlots } = createMachine({ preset }).layout;
    const edges = [user?.end, directMap.end, vmalloc?.start, vmalloc?.end, pool?.start, pool?.end];
    expect([...edges, localSlots?.start]).toEqual(expected);
  });

  test.each([
    ["i386", "2G/2G", 0x80000000n, 0x76ffe000, 0xff000000n],
    ["i386-pae", "1G/3G", 0x40000000n, 0xb75fe000, 0xff600000n],
    ["arm", "2G/2G", 0x80000000n, 1792 * MIB, 0x7fe00000n],
    ["arm", "1G/3G", 0x40000000n, 2816 * MIB, 0x3fe00000n],
  ] as const)("of %s split %s", (preset, split, ...expected) => {
    const { directMap, lowmemBytes, pool } = createMachine({ preset, split, ramBytes: 4 * GIB }).layout;
    expect([directMap.start, lowmemBytes, pool?.start]).toEqual(expected);
  });

  test.each([
    ["i386", 0xc6c00000n],
    ["arm", 0xc6800000n],
  ] as const)("with little RAM, %s has no highmem and an earlier vmalloc", (preset, start) => {
    expect(createMachine({ preset, ramBytes: 100 * MIB }).layout).toMatchObject({
      highmemBytes: 0,
      vmalloc: { start },
    });
  });

  test.each([
    ["x86_64", 0xffff888000000000n],
    ["nommu", 0n],
  ] as const)("on %s mapping is arithmetic", (preset, base) =>
    on({ preset }, async (machine) => {
      const page = highPage();
      using global = await kmap(page);
      using local = kmap_local_pfn(page.pfn);
      const direct = base + BigInt(page.pfn * PAGE_SIZE);
      expect([global.value, local.value, PageHighMem(page), totalhigh_pages()]).toEqual([
        direct,
        direct,
        false,
        0,
      ]);
      expect(machine.stats.pageTableWrites).toBe(0);
    }),
  );
});

describe("the struct page budget", () => {
  test("draws a warning above 8 GiB on 32 bits, printed once", () => {
    const emitWarning = vi.spyOn(process, "emitWarning").mockReturnValue();
    const warningsOf = (preset: Preset, ramBytes: number) => createMachine({ preset, ramBytes }).warnings;
    expect([...warningsOf("i386-pae", 8 * GIB), ...warningsOf("x86_64", 64 * GIB)]).toEqual([]);
    expect(warningsOf("i386-pae", 64 * GIB)).toEqual([
      expect.stringContaining("takes 512 MiB of the 885.99 MiB"),
    ]);
    expect(warningsOf("i386-pae", 64 * GIB)).toHaveLength(1);
    expect(emitWarning).toHaveBeenCalledOnce();
  });

  test("can leave no lowmem at all", () => {
    expect(() => createMachine({ preset: "arm", ramBytes: 96 * GIB })).toThrow(
      "needs 768 MiB of struct page",
    );
  });
});

test.each([
  [null, "options must be an object, not null"],
  [{ preset: "mips" }, 'preset must be one of "i386", '],
  [{ ram: 1 }, 'not "ram"'],
  [{ ramBytes: 8 * GIB }, "i386 addresses at most 4 GiB, not 8 GiB"],
  [{ ramBytes: MIB + 1 }, "a multiple of 4096"],
  [{ cpus: 9 }, "cpus on i386 must be an integer from 1 to 8, not 9"],
  [{ seed: 0.5 }, "seed must be an integer"],
  [{ preemptRt: 1 }, "preemptRt must be one of true, false"],
  [{ preset: "x86_64", split: "2G/2G" }, "no user/kernel split"],
  [{ preset: "arm", debug: "force-map" }, "only x86"],
  [{ kmapHighGet: true }, "only arm"],
])("createMachine refuses %j", (options, message) => {
  expect(() => createMachine(options as MachineOptions)).toThrow(message);
});

test("describe draws the address space and the live mappings", () =>
  on({ cpus: 1 }, async (machine) => {
    const addresses = [await kmap(highPage()), kmap_local_page(highPage())];
    expect(machine.describe().replaceAll(/, \S+machine\.test\.ts:\d+:\d+/g, ", here")).toMatchInlineSnapshot(`
      "i386, 4 GiB of RAM, 1 of 1 CPUs online

      address space
        0xfff3c000-0xfffbc000 |    512 KiB | local slots, 15 deep
        0xff000000-0xff400000 |      4 MiB | kmap pool, 1 of 1024 slots in use, 0 idle
        0xf77fe000-0xfeffe000 |    120 MiB | vmalloc
        0xc0000000-0xf6ffe000 | 879.99 MiB | direct map, 32 MiB of it struct page
        0x00000000-0xc0000000 |      3 GiB | user space

      zones
        HIGHMEM 823296 of 823298 pages free
        NORMAL  212990 of 212990 pages free
        DMA     4096 of 4096 pages free

      tasks
        task "main" on CPU 0
          0xfffbb000 kmap_local_page() of highmem frame 0x36fff, here

      global mappings
        0xff001000 kmap() of highmem frame 0x36ffe, here"
    `);
    for (const address of addresses) address[Symbol.dispose]();
  }));

test("a plain script runs on the default i386 machine", async () => {
  const page = highPage();
  const address = kmap_local_page(page);
  address.writeU32(0, 42);
  await msleep(5);
  expect([address.value, address.readU32(0)]).toEqual([0xfffbb000n, 42]);
  kunmap_local(address);
  expect(() => address.readU32(0)).toThrow(HighmemViolation);
  expect(await kthread_run(() => 7).join()).toBe(7);
});

test("outside a run, the death of a task that nobody joins is printed", async () => {
  const emitWarning = vi.spyOn(process, "emitWarning").mockReturnValue();
  kthread_run(() => void kmap_local_page(highPage()), "leaker");
  await schedule();
  expect(emitWarning.mock.calls[0]?.[0]).toContain('task "leaker" failed: [require-unmap]');
});
