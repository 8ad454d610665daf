import {
  type Address,
  type Machine,
  type Page,
  ScheduleFailure,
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
import { highPage, highPages, lowPage, pageOf } from "./support.js";

async function failureOf(exploring: Promise<void>): Promise<ScheduleFailure> {
  const error = await exploring.catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(ScheduleFailure);
  return error as ScheduleFailure;
}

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
  expect(machines).toHaveLength(64);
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

test.each([{ seeds: 0 }, { seeds: [] }, { seeds: [-1] }, { seed: 1 }])("explore refuses %j", (options) =>
  expect(explore(() => {}, options as never)).rejects.toThrow("explore: "),
);
