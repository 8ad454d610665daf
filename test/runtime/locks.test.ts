import * as k from "eslint-plugin-kmap/runtime";
import { describe, expect, test, vi } from "vitest";
import {
  errorOf,
  failureOf,
  highPage,
  on,
  realTimer,
  rulesBrokenBy,
  taskCounts,
  withSource,
} from "./support.js";

// At module level on purpose: each machine has its own state for them.
const [a, b] = [k.DEFINE_MUTEX("a"), k.DEFINE_MUTEX("b")];
const [s, t, u] = [k.DEFINE_SPINLOCK("s"), k.DEFINE_SPINLOCK("t"), k.DEFINE_SPINLOCK("u")];
const done = k.DECLARE_COMPLETION("done");

async function warningsOf(fn: () => unknown): Promise<readonly string[]> {
  using _quiet = vi.spyOn(process, "emitWarning").mockReturnValue();
  const machine = k.createMachine();
  await machine.run(fn);
  return machine.warnings;
}

describe("a mutex", () => {
  test("goes to its waiters in turn, who keep their local mappings", () =>
    on({}, async (machine) => {
      const takeTurn = async () => {
        using address = k.kmap_local_page(highPage());
        using _ = await k.guard_mutex(a);
        await k.msleep(10);
        return machine.uptimeMs + address.readU8(0);
      };
      const tasks = [1, 2, 3].map(() => k.kthread_run(takeTurn));
      await k.msleep(1);
      expect([k.mutex_is_locked(a), k.mutex_trylock(a)]).toEqual([true, false]);
      expect(await Promise.all(tasks.map((task) => task.join()))).toEqual([10, 20, 30]);
      expect([k.mutex_trylock(a), k.mutex_unlock(a), k.mutex_is_locked(a)]).toEqual([true, undefined, false]);
    }));

  test("is unlocked only by its holder, and never in an interrupt", async () => {
    await on({}, async () => {
      expect(() => k.mutex_unlock(a)).toThrow('mutex "a" is not locked');
      using _ = await k.guard_mutex(a);
      await expect(k.kthread_run(() => k.mutex_unlock(a)).join()).rejects.toThrow('task "main" took it at');
    });
    const inInterrupt = () => k.mutex_lock(a).then(() => k.raise_irq(() => k.mutex_unlock(a)));
    expect(await rulesBrokenBy(inInterrupt)).toEqual(["no-sleep-in-atomic"]);
  });

  test("may be unlocked by a call that its task did not await", async () => {
    const later = async () => {
      using _ = await k.guard_mutex(a);
      await k.msleep(1);
    };
    expect(await warningsOf(() => void later())).toEqual([]);
  });

  test("that is left locked draws a warning, and is free for the next run", async () => {
    using _quiet = vi.spyOn(process, "emitWarning").mockReturnValue();
    const machine = k.createMachine();
    await machine.run(() => k.mutex_lock(a));
    expect(machine.warnings).toEqual(['task "main" ended without mutex_unlock() of mutex "a"']);
    expect(await machine.run(() => k.mutex_is_locked(a))).toBe(false);
  });
});

describe("a deadlock names the holders", () => {
  test("of two mutexes in opposite orders, which explore finds", async () => {
    const lockBoth = (first: k.Mutex, second: k.Mutex) => async () => {
      using _first = await k.guard_mutex(first);
      using _second = await k.guard_mutex(second);
    };
    const program = () => void [k.kthread_run(lockBoth(a, b), "one"), k.kthread_run(lockBoth(b, a), "two")];
    await on({}, program);
    const { cause } = await failureOf(k.explore(program));
    expect(withSource((cause as Error).message)).toMatchInlineSnapshot(`
      "deadlock: every task is blocked
        task "one" waits for mutex "b" (<using _second = await k.guard_mutex(second);>), and holds mutex "a"
          task "two" took it at <using _first = await k.guard_mutex(first);>
        task "two" waits for mutex "a" (<using _second = await k.guard_mutex(second);>), and holds mutex "b"
          task "one" took it at <using _first = await k.guard_mutex(first);>"
    `);
  });

  test.each([
    [() => k.mutex_lock(a), /the same task took it at \S+$/],
    [() => k.kthread_run(() => k.mutex_lock(a), "gone").join(), /"gone" took it at \S+, and has ended/],
  ])("of a mutex that will never be unlocked: %#", async (take, text) => {
    await expect(on({}, () => take().then(() => k.mutex_lock(a)))).rejects.toThrow(text);
  });

  test("of a spinlock that an interrupt takes too, unless interrupts are off", async () => {
    const onInterrupt = () => k.guard_spinlock(s)[Symbol.dispose]();
    const write = (guard: typeof k.guard_spinlock) => () => {
      const page = highPage();
      using _ = guard(s);
      k.clear_highpage(page);
    };
    await k.explore(write(k.guard_spinlock_irqsave), { onInterrupt });
    const { cause } = await failureOf(k.explore(write(k.guard_spinlock), { onInterrupt }));
    expect(withSource((cause as Error).message).replaceAll(/\n +called from .*/g, "")).toMatchInlineSnapshot(`
      "deadlock: an injected interrupt of task "main" spins on spinlock "s", which task "main" holds
        fault:    <const onInterrupt = () => k.guard_spinlock(s)[Symbol.dispose]();>
        since:    <using _ = guard(s);> (guard_spinlock)
        help:     take a lock that an interrupt also takes with spin_lock_irqsave()"
    `);
  });

  test("of a spinlock taken twice, even if the error is caught", async () => {
    const twice = () => (k.spin_lock(s), expect(() => k.spin_lock(s)).toThrow());
    expect((await errorOf(on({}, twice))).message).toContain(
      'spins on spinlock "s", which task "main" holds',
    );
  });
});

describe("a spinlock", () => {
  test.each([
    [false, { preempt: 1, migrate: 0 }],
    [true, { preempt: 0, migrate: 1 }],
  ])("with preemptRt %s counts %j", (preemptRt, counts) =>
    on({ preemptRt }, () => {
      expect(k.spin_trylock(s)).toBe(true);
      expect([taskCounts(), k.spin_is_locked(s), k.spin_trylock(s)]).toMatchObject([counts, true, false]);
      k.spin_unlock(s);
      expect([taskCounts(), k.spin_is_locked(s)]).toMatchObject([{ preempt: 0, migrate: 0 }, false]);
    }),
  );

  test("may sleep on PREEMPT_RT", async () => {
    const withoutPreemption = () => {
      using _preempt = k.guard_preempt();
      using _lock = k.guard_spinlock(s);
    };
    expect(await rulesBrokenBy(withoutPreemption)).toEqual([]);
    expect(await rulesBrokenBy(withoutPreemption, { preemptRt: true })).toEqual(["no-sleep-in-atomic"]);
  });

  test("is not held across I/O", async () => {
    const acrossTimer = async () => {
      using _ = k.guard_spinlock(s);
      await realTimer();
    };
    expect(await rulesBrokenBy(acrossTimer)).toEqual(["no-sleep-in-atomic"]);
  });

  test("keeps interrupts back until the outermost restore", () =>
    on({}, () => {
      const seen: string[] = [];
      k.spin_lock_irq(s);
      const flags = k.spin_lock_irqsave(t);
      k.raise_irq(() => void seen.push("handler"));
      k.spin_unlock_irqrestore(t, flags);
      seen.push("inner");
      k.spin_unlock_irq(s);
      expect(seen).toEqual(["inner", "handler"]);
    }));

  test("that is unlocked without its interrupts draws a warning", async () => {
    expect(await warningsOf(() => (k.spin_lock_irqsave(s), k.spin_unlock(s)))).toEqual([
      'task "main" ended without spin_unlock_irqrestore()',
    ]);
  });

  describe("order", () => {
    const nest = (...locks: k.Spinlock[]) => {
      locks.forEach((lock) => k.spin_lock(lock));
      locks.toReversed().forEach((lock) => k.spin_unlock(lock));
    };

    test.each([
      [
        "a pair",
        [
          [s, t],
          [t, s],
        ],
        1,
      ],
      [
        "a ring of three",
        [
          [s, t],
          [t, u],
          [u, s],
        ],
        1,
      ],
      [
        "one order",
        [
          [s, t],
          [t, u],
          [s, u],
        ],
        0,
      ],
      [
        "a pair under a common lock",
        [
          [u, s, t],
          [u, t, s],
        ],
        0,
      ],
      [
        "a pair that is once without it",
        [
          [u, s, t],
          [u, t, s],
          [t, s],
        ],
        1,
      ],
    ])("is checked for %s", async (_, nestings, count) => {
      const warnings = await warningsOf(() => nestings.forEach((locks) => nest(...locks)));
      expect(warnings).toEqual(Array(count).fill(expect.stringContaining("nest in a circle")));
    });
  });
});

describe("a completion", () => {
  test("counts its events, until complete_all lets everybody through", () =>
    on({}, async () => {
      let through = 0;
      for (let i = 0; i < 3; i++) k.kthread_run(() => k.wait_for_completion(done).then(() => through++));
      k.complete(done);
      await k.msleep(1);
      expect([through, k.completion_done(done), k.try_wait_for_completion(done)]).toEqual([1, false, false]);
      k.raise_irq(() => k.complete_all(done));
      await k.msleep(1);
      expect([through, k.try_wait_for_completion(done), k.completion_done(done)]).toEqual([3, true, true]);
      k.reinit_completion(done);
      expect(k.completion_done(done)).toBe(false);
    }));

  test("with a timeout gives the time left, and a waiter that gave up takes no event", () =>
    on({}, async (machine) => {
      k.kthread_run(() => k.msleep(30).then(() => k.complete(done)));
      expect(await k.wait_for_completion_timeout(done, 10)).toBe(0);
      expect(await k.wait_for_completion_timeout(done, 100)).toBe(80);
      k.complete(done);
      expect(await k.wait_for_completion_timeout(done, 0)).toBe(1);
      await k.schedule();
      expect(machine.uptimeMs).toBe(30.1);
    }));

  test("without a name goes by its line in a deadlock", async () => {
    const { message } = await errorOf(on({}, () => k.wait_for_completion(k.DECLARE_COMPLETION())));
    expect(message).toMatch(/waits for the completion from \S+locks\.test\.ts:\d+/);
  });
});

test.each([
  ["preempt", k.guard_preempt],
  ["pagefault", k.guard_pagefault],
  ["migrate", k.guard_migrate],
] as const)("a guard disables %s to the end of its scope, and once", (what, guard) =>
  on({}, () => {
    using outer = guard();
    const leave = () => {
      using _ = guard();
      throw new Error(`${taskCounts()[what]} deep`);
    };
    expect(leave).toThrow("2 deep");
    outer[Symbol.dispose]();
    expect(taskCounts()[what]).toBe(0);
  }),
);

test("the flushes of the data cache are counted", () =>
  on({}, (machine) => {
    const page = highPage();
    k.flush_dcache_page(page);
    k.flush_dcache_folio(k.page_folio(page));
    expect(machine.stats.cacheFlushes).toBe(2);
  }));
