// What a run makes of timers, I/O and calls that nobody awaits.
import { pbkdf2, randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import {
  DECLARE_COMPLETION,
  complete,
  createMachine,
  kmap_local_page,
  kthread_run,
  msleep,
  raise_irq,
  schedule,
  wait_for_completion,
} from "eslint-plugin-kmap/runtime";
import { describe, expect, test, vi } from "vitest";
import { highPage, on, realTimer } from "./support.js";

const go = DECLARE_COMPLETION("go");
const startWaiter = () => kthread_run(() => wait_for_completion(go), "waiter");

describe.each([
  ["a timer", () => delay(5)],
  ["a file", () => readFile(import.meta.filename)],
  ["the thread pool", () => promisify(pbkdf2)("a", "b", 20_000, 8, "sha1")],
  ["another machine", () => createMachine().run(() => msleep(1).then(realTimer))],
])("a task that waits for %s is no deadlock", (_, outside) => {
  test("after a race whose loser still sleeps", () =>
    on({}, async () => {
      await Promise.race([startWaiter().join(), msleep(1)]);
      await outside();
      complete(go);
    }));

  test("in a race with a sleep", () =>
    on({}, async () => {
      await Promise.race([startWaiter().join(), outside()]);
      complete(go);
    }));

  test("through an interrupt that it raises", () =>
    on({}, async () => {
      void outside().then(() => raise_irq(() => complete(go)));
      await wait_for_completion(go);
    }));
});

test("nor is a race's winner that waits for a timer from before the run", async () => {
  const earlier = delay(30);
  await on({}, async () => {
    await Promise.race([startWaiter().join(), msleep(1)]);
    await earlier;
    complete(go);
  });
});

test.each([
  ["a timer that has fired", () => void setTimeout(() => {}, 5)],
  ["a timer that was cleared", () => clearTimeout(setTimeout(() => {}, 1e6))],
  ["an unreferenced timer", () => void setTimeout(() => {}, 1e6).unref()],
  ["a finished read", () => void readFile(import.meta.filename)],
  ["a synchronous crypto job", () => void randomBytes(4)],
])("a true deadlock is found after %s, and beside a watchdog", async (_, start) => {
  const watchdog = setTimeout(() => {}, 1e6);
  const stuck = on({}, () => (start(), Promise.all([startWaiter().join(), kthread_run(schedule).join()])));
  await expect(stuck).rejects.toThrow('"waiter" waits for completion "go"');
  clearTimeout(watchdog);
});

test("a deadlock is no unhandled rejection of a join that was yet to be awaited", async () => {
  const stuck = on({}, async () => {
    const joined = startWaiter().join();
    await wait_for_completion(go);
    await joined;
  });
  await expect(stuck).rejects.toThrow("deadlock");
  await realTimer(); // vitest fails the file on an unhandled rejection.
});

describe("a call that nobody awaits", () => {
  test("is waited for while it sleeps in the runtime", async () => {
    let rounds = 0;
    await on(
      {},
      () =>
        void (async () => {
          for (; rounds < 3; rounds++) await msleep(1);
        })(),
    );
    expect(rounds).toBe(3);
  });

  test("does not hold up the run if it never ends, or can never wake", async () => {
    let isWanted = true;
    await on(
      {},
      () =>
        void (async () => {
          while (isWanted) await msleep(1);
        })(),
    );
    isWanted = false;
    expect(await on({}, () => Promise.race([wait_for_completion(go), "first"]))).toBe("first");
  });

  test("draws a warning if it leaks after the run is over", async () => {
    using print = vi.spyOn(process, "emitWarning").mockReturnValue();
    await on({}, () => void realTimer().then(() => kmap_local_page(highPage())));
    await vi.waitFor(() => expect(print.mock.calls[0]?.[0]).toMatch(/^\[require-unmap].* outlived its run/));
  });
});

test("waiting for another machine's run is no await outside the runtime", () =>
  on({}, async () => {
    using address = kmap_local_page(highPage());
    address.writeU8(0, await createMachine().run(() => msleep(1).then(() => 7)));
    expect(address.readU8(0)).toBe(7);
  }));
