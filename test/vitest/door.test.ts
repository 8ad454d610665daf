import {
  type Address,
  DEFINE_MUTEX,
  GFP_HIGHUSER,
  HighmemViolation,
  type Page,
  type Task,
  alloc_page,
  copy_highpage,
  createMachine,
  explore,
  guard_migrate,
  kmap,
  kmap_local_page,
  kthread_run,
  kunmap,
  kunmap_local,
  msleep,
  mutex_is_locked,
  mutex_lock,
  preempt_disable,
  schedule_work,
} from "eslint-plugin-kmap/runtime";
import { test } from "eslint-plugin-kmap/vitest";
import { aroundEach, beforeEach, describe, expect } from "vitest";
import { realTimer, taskCounts } from "../runtime/support.js";

const newPage = () => alloc_page(GFP_HIGHUSER)!;

describe("test", () => {
  // More than vitest runs at once, so that some have to queue.
  test.concurrent.for([...Array(12).keys()])(
    "gives concurrent test %i a machine of its own",
    async (n, { machine }) => {
      using address = kmap_local_page(newPage());
      await msleep(n);
      expect([address.value, machine.uptimeMs, machine.stats.localMaps]).toEqual([0xfffbb000n, n, 1]);
    },
  );

  describe("with hooks and fixtures", () => {
    let fromHook: Page;
    beforeEach(() => void (fromHook = newPage()));
    const withPage = test.extend("page", () => newPage());

    withPage("runs them on its machine", ({ page, machine }) => {
      copy_highpage(page, fromHook);
      expect(machine.stats.localMaps).toBe(2);
    });
  });

  describe("with an automatic fixture", () => {
    aroundEach((runTest) => runTest());
    const withMapping = test.extend<{ mapped: Address }>({
      mapped: [
        // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's dependencies from this pattern
        async ({}, use) => {
          using address = kmap_local_page(newPage());
          await use(address);
        },
        { auto: true },
      ],
    });

    withMapping("sets it up and tears it down in the test's own task", ({ mapped, machine }) => {
      mapped.writeU8(0, 7);
      expect(machine.stats.localMaps).toBe(1);
    });
  });

  describe("with the fixture overridden", () => {
    test.override("machine", () => createMachine({ preset: "arm" }));

    test("runs on that machine", () => {
      using address = kmap_local_page(newPage());
      expect(address.value).toBe(0xffefe000n);
    });
  });
});

const withWindow = test.extend<{ $file: { window: Address } }>({
  window: [
    // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's dependencies from this pattern
    async ({}, use) => {
      using address = await kmap(newPage());
      await use(address);
    },
    { auto: true, scope: "file" },
  ],
});

withWindow.for([1, 2])(
  "an automatic fixture of the whole file is no leak of test %i",
  (_, { window, machine }) => {
    expect([window.value, machine.stats.deprecatedCalls]).toEqual([0xff001000n, 0]);
  },
);

describe("toViolate", () => {
  test("sees a fault on the test's own address, and the test goes on", () => {
    const address = kmap_local_page(newPage());
    expect(() => address.readU8(4096)).toViolate("no-page-overrun");
    expect(() => address.readU8(4095)).not.toViolate("no-page-overrun");
    kunmap_local(address);
    expect(() => address.readU8(0)).toViolate("no-use-after-unmap");
  });

  test("sees leaks, and takes them back", async () => {
    expect(() => kmap_local_page(newPage())).toViolate("require-unmap");
    await expect(() => kmap(newPage())).toViolate("require-unmap");
    expect(taskCounts().slots).toBe(0);
  });

  test("sees an await across a mapping, be that the test's own or leaked as well", async () => {
    await expect(() => kmap_local_page(newPage()) && realTimer()).toViolate("no-await-while-mapped");
    using _ = kmap_local_page(newPage());
    await expect(realTimer).toViolate("no-await-while-mapped");
  });

  test("undoes what the violation kept the function from undoing, and no more", async () => {
    const lock = DEFINE_MUTEX();
    using _ = guard_migrate();
    await expect(async () => {
      await mutex_lock(lock);
      preempt_disable();
      await msleep(1);
    }).toViolate("no-sleep-in-atomic");
    expect([taskCounts(), mutex_is_locked(lock)]).toMatchObject([{ preempt: 0, migrate: 1 }, false]);
  });

  test("waits for the tasks that the function starts", async () => {
    using address = kmap_local_page(newPage());
    await expect(() => schedule_work(() => address.readU8(0))).toViolate("no-address-escape");
  });

  test("takes another machine's run", async () => {
    const run = () => createMachine().run(() => kmap(newPage()));
    await expect(run).toViolate("require-unmap");
    await expect(run()).toViolate("require-unmap");
  });

  test("sees into a run that collects, and into explore", async () => {
    const leak = () => kmap(newPage());
    const collect = () => createMachine({ onViolation: "collect" }).run(leak);
    await expect(collect).toViolate("require-unmap");
    await expect(collect()).toViolate("require-unmap");
    await expect(explore(leak)).toViolate("require-unmap");
  });

  describe("on a machine that collects", () => {
    test.override("machine", () => createMachine({ onViolation: "collect" }));

    test("sees each fault on the same address", () => {
      using address = kmap_local_page(newPage());
      expect(() => address.readU8(4096)).toViolate("no-page-overrun");
      expect(() => address.readU8(4097)).toViolate("no-page-overrun");
    });
  });

  test("says what it found instead", () => {
    const mismatch = () => kunmap(newPage());
    expect(() => expect(() => {}).toViolate("unmap-order")).toThrow("of unmap-order, and found: none");
    expect(() => expect(mismatch).toViolate("unmap-order")).toThrow(/found:\s+\[no-mismatched-unmap]/);
    expect(() => expect(mismatch).not.toViolate("no-mismatched-unmap")).toThrow("expected no violation");
  });

  test("hides no crash, no deadlock and no other violation", async () => {
    expect(() => expect(() => JSON.parse("")).not.toViolate("unmap-order")).toThrow(SyntaxError);
    expect(() => expect(() => kunmap(newPage())).not.toViolate("unmap-order")).toThrow(HighmemViolation);
    const deadlock = async () => {
      const task: Task = kthread_run(() => task.join());
    };
    await expect(expect(deadlock).not.toViolate("unmap-order")).rejects.toThrow("deadlock");
  });

  test("refuses an unknown rule or subject", () => {
    expect(() => expect(() => {}).toViolate("kmap/unmap-order" as never)).toThrow("rule must be one of");
    expect(() => expect(1).toViolate("unmap-order")).toThrow("a function or a promise");
  });
});
