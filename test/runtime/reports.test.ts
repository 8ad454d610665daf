import { runInThisContext } from "node:vm";
import {
  HighmemViolation,
  PAGE_SIZE,
  createMachine,
  kmap,
  kmap_flush_unused,
  kmap_high,
  kmap_local_page,
  kthread_run,
  kunmap,
  kunmap_local,
  memcpy,
  memset,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";
import { describe, expect, test } from "vitest";
import { MIB, highPage, highPages, on, pageOf, realTimer, sourceLine, violationOf } from "./support.js";

describe("a report", () => {
  test("points at the user's fault, map and unmap, and shows the task's stack", async () => {
    const violation = await violationOf(() => {
      const old = kmap_local_page(highPage());
      kunmap_local(old);
      using current = kmap_local_page(highPage());
      memcpy(current, old, 1);
    });
    expect([violation.faultAt, violation.mappedAt, violation.unmappedAt].map(sourceLine)).toEqual([
      "memcpy(current, old, 1);",
      "const old = kmap_local_page(highPage());",
      "kunmap_local(old);",
    ]);
    expect(violation.message.replaceAll(/\S+\.ts:\d+:\d+/g, "here")).toMatchInlineSnapshot(`
      "[no-use-after-unmap] memcpy() reads 0xfffbb000, which is already unmapped
        fault:    here
        mapped:   here (kmap_local_page)
        unmapped: here (kunmap_local)
        context:  task "main" on CPU 0
        stack:    0xfffbb000 kmap_local_page() of highmem frame 0x36fff, here
        help:     unmap once, after the last use"
    `);
    expect(violation.stack?.split("\n    at ")[1]).toContain("reports.test.ts");
  });

  test("of a leak points at the map call, also through an array method or a wait", async () => {
    const throughMap = await violationOf(() => highPages(3).map(kmap_local_page));
    expect(sourceLine(throughMap.faultAt)).toContain("highPages(3).map(kmap_local_page)");
    expect(throughMap.message).toContain("with 2 more from the same call");
    const afterWait = await violationOf(() => kmap_high(highPage()));
    expect(sourceLine(afterWait.mappedAt)).toContain("kmap_high(highPage())");
  });

  test("of an await points at the map before it and the first call after it", async () => {
    const violation = await violationOf(async () => {
      const held = kmap_local_page(highPage());
      await realTimer();
      kunmap_local(held);
    });
    expect(sourceLine(violation.mappedAt)).toContain("const held");
    expect(sourceLine(violation.faultAt)).toBe("kunmap_local(held);");
    expect(violation.message).toMatch(/stack: +0xfffbb000/);
    expect(sourceLine(violation.unmappedAt)).toBeUndefined();
  });

  test.each(["(map, page) => map(page)", "(function named(map, page) { map(page); })"])(
    "keeps the brackets of a path, in %s",
    async (source) => {
      const file = "/app (copy)/disk.js";
      const leak = runInThisContext(source, file) as (...args: unknown[]) => unknown;
      const violation = await violationOf(() => leak(kmap_local_page, highPage()));
      expect(violation.mappedAt).toMatchObject({ file, line: 1 });
    },
  );

  test("of an unmap by `using` has a stack that starts at the declaration", async () => {
    const violation = await violationOf(() => {
      using address = kmap_local_page(highPage());
      kunmap_local(address);
    });
    expect(sourceLine(violation.faultAt)).toContain("using address");
    expect(violation.stack?.split("\n    at ")[1]).toContain(`reports.test.ts:${violation.faultAt?.line}:`);
  });

  test("of a leak names the unmap that fits the map", async () => {
    expect((await violationOf(() => kmap_high(highPage()))).message).toContain("call kunmap_high()");
  });
});

describe("a run", () => {
  test("rejects although the violation was caught", async () => {
    const violation = await violationOf(() => expect(() => kunmap(highPage())).toThrow(HighmemViolation));
    expect(violation.rule).toBe("no-mismatched-unmap");
  });

  test("does not blame the unmaps that a thrown violation skipped", async () => {
    const violation = await violationOf(() => {
      using outer = kmap_local_page(highPage());
      const inner = kmap_local_page(highPage());
      memcpy(inner, outer, PAGE_SIZE + 1);
      kunmap_local(inner);
    });
    expect(violation.rule).toBe("no-page-overrun");
  });

  test("rejects with the error that made a `using` unmap out of order", async () => {
    const machine = createMachine();
    const failing = machine.run(() => {
      using outer = kmap_local_page(highPage());
      kmap_local_page(highPage());
      throw new Error(`mine, at ${outer.toString()}`);
    });
    await expect(failing).rejects.toThrow("mine");
    expect(machine.violations).toMatchObject([{ rule: "unmap-order" }]);
  });

  test("rejects with its function's own error, and records the leak that this caused", async () => {
    const machine = createMachine();
    const failing = machine.run(() => {
      kmap_local_page(highPage());
      throw new Error("mine");
    });
    await expect(failing).rejects.toThrow("mine");
    expect(machine.violations).toMatchObject([{ rule: "require-unmap" }]);
    expect(await machine.run(() => "usable")).toBe("usable");
  });
});

describe("a collecting machine reads what hardware would", () => {
  const COLLECT = { onViolation: "collect" } as const;

  test.each([
    ["i386", 0xb],
    ["x86_64", 0xa],
  ] as const)("through a stale address on %s", (preset, expected) =>
    on({ ...COLLECT, preset }, () => {
      const [a, b] = [pageOf(0xa), pageOf(0xb)];
      const old = kmap_local_page(a);
      kunmap_local(old);
      using current = kmap_local_page(b);
      expect([old.readU8(0), current.readU8(0)]).toEqual([expected, 0xb]);
    }),
  );

  test.each([
    ["off", [0xb, 0xa]],
    ["guard-slots", [0xb, 0x6b]],
  ] as const)("past the page, with debugging %s", (debug, expected) =>
    on({ ...COLLECT, debug }, () => {
      using outer = kmap_local_page(pageOf(0xa));
      using inner = kmap_local_page(pageOf(0xb));
      expect([...inner.read(4095, 2)]).toEqual(expected);
      expect(outer.readU8(0)).toBe(0xa);
    }),
  );

  test("after a runaway write, which takes no memory where nothing is mapped", () =>
    on(COLLECT, () => {
      using address = kmap_local_page(highPage());
      const before = process.memoryUsage().arrayBuffers;
      memset(address, 1, 256 * MIB);
      expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(MIB);
      expect([...address.read(4095, 2)]).toEqual([1, 0x6b]);
    }));

  test("from another task", () =>
    on({ ...COLLECT, cpus: 1 }, async () => {
      using mine = kmap_local_page(pageOf(0xa));
      const reader = kthread_run(() => {
        const whileEmpty = mine.readU8(0);
        using own = kmap_local_page(pageOf(0xb));
        return [whileEmpty, mine.readU8(0), own.value];
      });
      expect(await reader.join()).toEqual([0x6b, 0xb, mine.value]);
    }));

  test("through a released kmap, until the sweep", () =>
    on(COLLECT, async () => {
      const page = pageOf(0xa);
      const address = await kmap(page);
      kunmap(page);
      expect(address.readU8(0)).toBe(0xa);
      kmap_flush_unused();
      expect(address.readU8(0)).toBe(0x6b);
    }));

  test("from a vmap's guard page, and after vunmap", () =>
    on(COLLECT, (machine) => {
      const address = vmap([pageOf(0xa), pageOf(0xb)])!;
      expect([...address.read(8191, 2)]).toEqual([0xb, 0x6b]);
      vunmap(address.add(1));
      expect(address.readU8(0)).toBe(0x6b);
      const rules = machine.violations.map(({ rule }) => rule);
      expect(rules).toEqual(["no-page-overrun", "no-mismatched-unmap", "no-use-after-unmap"]);
    }));
});
