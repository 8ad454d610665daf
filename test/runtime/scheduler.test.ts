import {
  type Page,
  cond_resched,
  cpu_down,
  cpu_up,
  createMachine,
  kmap,
  kmap_local_page,
  kthread_run,
  kunmap_local,
  migrate_disable,
  migrate_enable,
  msleep,
  preempt_disable,
  raise_irq,
  schedule,
  schedule_work,
  smp_processor_id,
} from "eslint-plugin-kmap/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import { highPage, highPages, lowPage, on, pageOf, realTimer } from "./support.js";

afterEach(() => void vi.useRealTimers());

async function interleaving(seed: number): Promise<string> {
  let trace = "";
  await on({ seed, cpus: 4 }, () => {
    for (const name of "abc") {
      kthread_run(async () => {
        for (let i = 0; i < 3; i++) {
          using address = kmap_local_page(pageOf(i));
          await cond_resched();
          trace += `${name}${address.readU8(0)}@${smp_processor_id()} `;
        }
      });
    }
  });
  return trace;
}

describe("a schedule", () => {
  test("is first come, first served for seed 0", async () => {
    expect(await interleaving(0)).toBe("a0@1 b0@2 c0@3 a1@1 b1@2 c1@3 a2@1 b2@2 c2@3 ");
  });

  test("depends on the seed alone, even with machines side by side", async () => {
    const alone = [await interleaving(1), await interleaving(2), await interleaving(3)];
    expect(new Set(alone).size).toBe(3);
    expect(await Promise.all([1, 2, 3].map(interleaving))).toEqual(alone);
  });

  test("needs no timers, so fake ones do not stop it", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "setImmediate", "queueMicrotask", "Date"] });
    const uptime = await on({}, async (machine) => {
      for (let i = 0; i < 600; i++) await msleep(60_000);
      return machine.uptimeMs;
    });
    expect(uptime).toBe(36_000_000);
  });

  test("wakes sleepers by their due time", () =>
    on({}, async (machine) => {
      const woken: number[] = [];
      const sleepers = [30, 10, 20].map((ms) =>
        kthread_run(() => msleep(ms).then(() => woken.push(machine.uptimeMs))),
      );
      await Promise.all(sleepers.map((sleeper) => sleeper.join()));
      expect(woken).toEqual([10, 20, 30]);
    }));

  test.each([realTimer, () => msleep(20)])("lets a polling task see the end of %o", (wait) =>
    on({}, async () => {
      let polls = 0;
      let isDone = false;
      kthread_run(() => wait().then(() => (isDone = true)));
      for (; !isDone; polls++) await schedule();
      expect(polls).toBeGreaterThan(1);
    }),
  );
});

describe("a pinned task", () => {
  const cpusVisited = (newPage: () => Page) =>
    on({ seed: 1, cpus: 4 }, async () => {
      const visited = new Set<number>();
      const address = kmap_local_page(newPage());
      for (let i = 0; i < 20; i++) visited.add(await schedule().then(smp_processor_id));
      kunmap_local(address);
      return visited.size;
    });

  test("is one that holds a slot, and does not migrate", async () => {
    expect([await cpusVisited(highPage), await cpusVisited(lowPage)]).toEqual([1, 4]);
  });

  test.each([
    ["a local mapping", () => kmap_local_page(highPage())],
    ["migrate_disable", () => (migrate_disable(), { [Symbol.dispose]: migrate_enable })],
  ])("holds off cpu_down, by %s", (_, pin) =>
    on({}, async (machine) => {
      const worker = kthread_run(async () => {
        const pinned = pin();
        await msleep(50);
        const whilePinned = smp_processor_id();
        pinned[Symbol.dispose]();
        await msleep(50);
        return [whilePinned, smp_processor_id()];
      });
      await msleep(1);
      await cpu_down(1);
      expect(machine.uptimeMs).toBe(50);
      expect(await worker.join()).toEqual([1, 0]);
      await expect(cpu_down(1)).rejects.toThrow("already offline");
      await expect(cpu_down(0)).rejects.toThrow("the last one online");
    }),
  );

  test("holds off cpu_up too, while its CPU is on the way down", () =>
    on({}, async (machine) => {
      await expect(cpu_up(1)).rejects.toThrow("already online");
      kthread_run(async () => {
        using _ = kmap_local_page(highPage());
        await msleep(50);
      });
      await msleep(1);
      kthread_run(() => cpu_down(1));
      await msleep(1);
      await cpu_up(1);
      expect(machine.uptimeMs).toBe(50);
      const cpus = await Promise.all([1, 2].map(() => kthread_run(smp_processor_id).join()));
      expect(cpus.sort()).toEqual([0, 1]);
    }));

  test("has its slots saved and restored when it sleeps", () =>
    on({}, async (machine) => {
      const address = kmap_local_page(highPage());
      await schedule();
      kunmap_local(address);
      expect(machine.stats).toMatchObject({ pageTableWrites: 4, localTlbFlushes: 2, sleeps: 1 });
    }));
});

describe("a deadlock", () => {
  test("says who waits for what, and leaves the machine usable", async () => {
    const machine = createMachine({ preset: "arm" });
    const stuck = machine.run(async () => {
      for (const page of highPages(512)) await kmap(page);
      await kthread_run(() => kmap(highPage()), "reader").join();
    });
    const { message } = (await stuck.catch((error: unknown) => error)) as Error;
    expect(message.replaceAll(/[^(]+scheduler\.test\.ts:\d+:\d+/g, "here")).toMatchInlineSnapshot(`
      "deadlock: every task is blocked
        task "main" waits for the end of task "reader" (here), and holds 512 from kmap()
        task "reader" waits for one of the 512 kmap pool slots (here)"
    `);
    expect(machine.violations).toEqual([]);
    expect(
      await machine.run(() => kmap(highPage()).then((address) => address[Symbol.dispose]())),
    ).toBeUndefined();
  });

  test("is found in a nested run, and for a task that waits for its own CPU", () =>
    on({}, async (machine) => {
      const stuck = machine.run(async () => {
        migrate_disable();
        await cpu_down(0);
      });
      await expect(stuck).rejects.toThrow("waits for the tasks pinned to CPU 0");
    }));

  test("is found on a promise of the user's own, once Node has nothing left to do", async () => {
    const listenersBefore = process.listeners("beforeExit");
    const stuck = on({}, () => on({}, () => kthread_run(() => new Promise(() => {}), "reader").join()));
    const added = process.listeners("beforeExit").filter((listener) => !listenersBefore.includes(listener));
    await realTimer();
    for (const listener of added) listener(0);
    await expect(stuck).rejects.toThrow(
      /^deadlock[^]*"reader" waits for a promise from outside the runtime$/,
    );
    expect(process.listeners("beforeExit")).toEqual(listenersBefore);
  });

  test("is not a task that waits for the event loop", async () => {
    expect(await on({}, () => kthread_run(() => realTimer().then(() => "back")).join())).toBe("back");
  });
});

describe("a task's error", () => {
  const fail = () => Promise.reject(new Error("oops"));
  const pollForEver = async () => {
    for (;;) await schedule();
  };

  test("goes to whoever joins it", () =>
    on({}, async () => {
      const task = kthread_run(fail);
      await msleep(1);
      await expect(task.join()).rejects.toThrow("oops");
    }));

  test.each([
    ["nobody joins it", () => void kthread_run(fail)],
    ["its parent polls for it", () => (kthread_run(fail), pollForEver())],
    ["its child polls for it", () => (kthread_run(pollForEver), fail())],
    ["its child awaits it", () => (kthread_run(() => new Promise(() => {})), fail())],
  ])("fails the run if %s", (_, body) => expect(on({}, body)).rejects.toThrow("oops"));
});

test("an interrupt runs at once, and may start work", () =>
  on({}, async () => {
    const seen: string[] = [];
    raise_irq(() => {
      schedule_work(() => seen.push("work"));
      seen.push("handler");
    });
    raise_irq(async () => void seen.push("async handler"));
    seen.push("task");
    await schedule();
    expect(seen).toEqual(["handler", "async handler", "task", "work"]);
  }));

test("outside a run, the error of an async interrupt handler is printed", async () => {
  using warn = vi.spyOn(process, "emitWarning").mockReturnValue();
  raise_irq(() => Promise.reject(new Error("oops")));
  await realTimer();
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/^an interrupt .* oops$/), "HighmemWarning"]]);
});

test.each([
  [
    () => raise_irq(() => preempt_disable()),
    'an interrupt of task "main" did not balance preempt_disable() and preempt_enable()',
  ],
  [() => preempt_disable(), 'task "main" ended without preempt_enable()'],
  [() => void kthread_run(() => migrate_disable(), "a"), 'task "a" ended without migrate_enable()'],
])("what is left disabled draws a warning, printed with its line: %#", async (body, warning) => {
  using print = vi.spyOn(process, "emitWarning").mockReturnValue();
  const machine = createMachine();
  await machine.run(body);
  expect(machine.warnings).toEqual([warning]);
  expect(print.mock.calls).toEqual([
    [expect.stringMatching(/since: .*scheduler\.test\.ts/), "HighmemWarning"],
  ]);
});
