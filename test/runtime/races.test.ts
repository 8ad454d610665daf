import {
  DECLARE_COMPLETION,
  type ExploreOptions,
  type HighmemViolation,
  complete,
  cond_resched,
  explore,
  kmap_local_page,
  kthread_run,
  msleep,
  preempt_disable,
  put_page,
  schedule,
  wait_for_completion,
  wait_for_completion_timeout,
} from "eslint-plugin-kmap/runtime";
import { describe, expect, test } from "vitest";
import { failureOf, highPage, on, sourceLine } from "./support.js";

const yields = (count: number) => async () => {
  for (let i = 0; i < count; i++) await cond_resched();
};

/** Frees a page once its reader has started and `linger` has passed, which is no proof that it has finished. */
const freeAfter = (linger: () => Promise<void>, bystanders = 0) =>
  async function evict() {
    const page = highPage();
    for (let i = 0; i < bystanders; i++) kthread_run(yields(5), "bystander");
    let hasStarted = false;
    kthread_run(async () => {
      using _address = kmap_local_page(page);
      hasStarted = true;
      await schedule();
    }, "reader");
    while (!hasStarted) await schedule();
    await linger();
    put_page(page);
  };

const PRIORITY_SEEDS = Array.from({ length: 64 }, (_, seed) => 10_000_000_000 + seed);

describe.each([
  ["8 yields", yields(8)],
  ["24 yields", yields(24)],
  ["200 yields", yields(200)],
  ["msleep(1)", () => msleep(1)],
  ["msleep(100)", () => msleep(100)],
])("a page that is freed after %s", (_, linger) => {
  test.each([0, 4])(
    "is found by default among %i bystanders, and shrunk to two switches",
    async (bystanders) => {
      const program = freeAfter(linger, bystanders);
      await on({}, program);
      const failure = await failureOf(explore(program));
      expect(sourceLine((failure.cause as HighmemViolation).faultAt)).toBe("put_page(page);");
      expect(failure.replay).toMatch(/^v1(,0\*\d+|,0)?,[1-9](\*2)?,0\*\d+$/);
      expect(failure.message).not.toContain("bystander");
    },
  );

  test("is found by many priority seeds, so not by luck", async () => {
    const outcomes = await Promise.allSettled(
      PRIORITY_SEEDS.map((seed) => explore(freeAfter(linger), { seeds: [seed], shrink: false })),
    );
    expect(outcomes.filter(({ status }) => status === "rejected").length).toBeGreaterThanOrEqual(5);
  });
});

describe("a failure", () => {
  const program = freeAfter(yields(24), 2);

  test("is replayed by its seed, and by its token in one run", async () => {
    const failure = await failureOf(explore(program));
    expect((await failureOf(explore(program, { seeds: [failure.seed] }))).message).toBe(failure.message);
    let runs = 0;
    const replay = await failureOf(explore(() => (runs++, program()), { replay: failure.replay }));
    expect([runs, replay.replay]).toEqual([1, failure.replay]);
    const body = (message: string) => message.split("\n").slice(1, -1);
    expect(body(replay.message)).toEqual(body(failure.message));
  });

  test("has a token that passes once the bug is mended", async () => {
    const { replay } = await failureOf(explore(program));
    const mended = async () => {
      const page = highPage();
      await kthread_run(() => kmap_local_page(page)[Symbol.dispose]()).join();
      put_page(page);
    };
    await expect(explore(mended, { replay })).resolves.toBeUndefined();
  });

  test("keeps the one interrupt that matters", async () => {
    let isHalfDone = false;
    const update = () => {
      using address = kmap_local_page(highPage());
      for (let i = 0; i < 50; i++) {
        isHalfDone = i === 30;
        address.writeU8(i, 1);
      }
    };
    const onInterrupt = () => expect(isHalfDone).toBe(false);
    const failure = await failureOf(explore(() => ((isHalfDone = false), update()), { onInterrupt }));
    expect(failure.replay).toMatch(/^v1,i0\.\d+$/);
    expect(failure.message.match(/\* interrupt at writeU8\(\)/g)).toHaveLength(1);
  });

  test("has a timeline that stays small, however long the run", async () => {
    const crowd = async () => {
      await Promise.all(Array.from({ length: 50 }, () => kthread_run(yields(20)).join()));
      throw new Error("late");
    };
    const lines = (await failureOf(explore(crowd))).message
      .split("\n")
      .filter((line) => line.startsWith("  "));
    expect(lines.length).toBeLessThan(45);
    expect(lines[0]!.split("|")).toHaveLength(4);
    expect(lines.at(-1)).toContain("! throws Error");
  });

  test("says so if the program keeps state, even state that would hang it", async () => {
    let isBusy = false;
    const stateful = async () => {
      while (isBusy) await schedule();
      isBusy = true;
      await program();
      isBusy = false;
    };
    const failure = await failureOf(explore(stateful));
    expect(failure.cause).toMatchObject({ rule: "require-unmap" });
    expect(failure.message).toContain("fn keeps state between runs");
  });

  test("runs nothing again under shrink: false", async () => {
    let runs = 0;
    const failure = await failureOf(explore(() => (runs++, preempt_disable()), { shrink: false }));
    expect([runs, failure.seed]).toEqual([1, 0]);
    expect(failure.message).toContain('task "main" ended without preempt_enable()');
  });
});

describe("jitter", () => {
  const waitForWorker = (timeout: number, options?: ExploreOptions) =>
    explore(async () => {
      const done = DECLARE_COMPLETION();
      kthread_run(async () => {
        for (let i = 0; i < 5; i++) await msleep(1);
        complete(done);
      });
      kthread_run(async () => {
        for (let i = 0; i < 30; i++) await msleep(40);
      });
      expect(await wait_for_completion_timeout(done, timeout)).toBeGreaterThan(0);
    }, options);

  test("finds a tight timeout, and spares one with more to spare than jitterMs", async () => {
    await failureOf(waitForWorker(10));
    await waitForWorker(110);
    await waitForWorker(10, { jitterMs: 0 });
    await failureOf(waitForWorker(500, { jitterMs: 1000 }));
  });

  test("never ends a sleep early", () =>
    explore(async (machine) => {
      const started = DECLARE_COMPLETION();
      kthread_run(() => (complete(started), yields(10)()));
      await wait_for_completion(started);
      const before = machine.uptimeMs;
      await msleep(3);
      expect(machine.uptimeMs - before).toBeGreaterThan(2.999);
    }));
});
