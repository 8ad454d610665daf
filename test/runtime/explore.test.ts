import {
  type Address,
  type Machine,
  type Page,
  explore,
  kmap,
  kmap_atomic,
  kmap_local_page,
  kthread_run,
  kunmap_local,
  schedule,
  smp_processor_id,
} from "eslint-plugin-kmap/runtime";
import { expect, test } from "vitest";
import { failureOf, highPage, highPages, lowPage, pageOf } from "./support.js";

function holdMappings(count: number): void {
  highPages(count).map(kmap_local_page).toReversed().forEach(kunmap_local);
}

test("correct code passes every seed, interrupted and migrated", async () => {
  const machines: Machine[] = [];
  await explore((machine) => {
    machines.push(machine);
    for (const byte of [1, 2, 3]) {
      kthread_run(async () => {
        const page = pageOf(byte);
        using global = await kmap(page);
        using local = kmap_local_page(page);
        await schedule();
        expect([global.readU8(0), local.readU8(0)]).toEqual([byte, byte]);
      });
    }
    holdMappings(14);
  });
  expect(machines).toHaveLength(128);
  expect(machines[0]!.stats).toMatchObject({ interrupts: 0, migrations: 0 });
  expect(machines.slice(1).every(({ stats }) => stats.interrupts > 0 && stats.migrations > 0)).toBe(true);
});

test("an injected interrupt finds a task that leaves it no slot, and the seed replays it", async () => {
  const fillStack = () => holdMappings(15);
  const failure = await failureOf(explore(fillStack));
  expect(failure.seed).toBeGreaterThan(0);
  expect(failure.cause).toMatchObject({ rule: "max-nesting", faultAt: { file: import.meta.filename } });
  expect(failure.message).toContain(`explore(fn, { seeds: [${failure.seed}] })`);
  const replay = await failureOf(explore(fillStack, { seeds: [failure.seed] }));
  expect(replay.message).toBe(failure.message);
});

test("migration finds per-CPU code that only kmap_atomic kept safe", async () => {
  const staysOnCpu = (map: (page: Page) => Address) => () => {
    using address = map(lowPage());
    const cpu = smp_processor_id();
    address.writeU8(0, 1);
    expect(smp_processor_id()).toBe(cpu);
  };
  await explore(staysOnCpu(kmap_atomic));
  expect((await failureOf(explore(staysOnCpu(kmap_local_page)))).seed).toBeGreaterThan(0);
});

test("onInterrupt runs in the injected interrupts, and a collected violation fails the seed", async () => {
  let shared: Address | undefined;
  const publish = () => {
    using address = kmap_local_page(highPage());
    shared = address;
    address.writeU8(0, 1);
    shared = undefined;
  };
  const failure = await failureOf(
    explore(publish, { onViolation: "collect", onInterrupt: () => shared?.readU8(0) }),
  );
  expect(failure.cause).toMatchObject({ rule: "no-address-escape" });
});

test("a signal stops the search, in the middle of a run too", async () => {
  const controller = new AbortController();
  let runs = 0;
  const spinInThirdRun = async () => {
    if (++runs < 3) return;
    setTimeout(() => controller.abort(new Error("enough")));
    for (;;) await schedule();
  };
  await expect(explore(spinInThirdRun, { signal: controller.signal })).rejects.toThrow(/^enough$/);
  expect(runs).toBe(3);
});

test("a long search lets timers fire", async () => {
  const signal = AbortSignal.timeout(1);
  await expect(explore(() => {}, { seeds: 2 ** 24, signal })).rejects.toMatchObject({ name: "TimeoutError" });
});

test.each([
  { seeds: 0 },
  { seeds: [] },
  { seeds: [-1] },
  { seeds: [2 ** 32] },
  { seed: 1 },
  { replay: "v2,0" },
  { replay: "v1,z0.1" },
  { replay: "v1", seeds: 1 },
  { faults: "all" },
  { faults: ["disk"] },
  { jitterMs: -1 },
  { shrink: 0 },
  { signal: {} },
])("explore refuses %j", (options) =>
  expect(explore(() => {}, options as never)).rejects.toThrow("explore: "),
);
