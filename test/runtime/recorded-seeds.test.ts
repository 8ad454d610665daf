// Users keep failing seeds in their tests. These schedules were recorded with release 0.1.0: never edit one.
import { createHash } from "node:crypto";
import {
  GFP_HIGHUSER,
  type Machine,
  alloc_page,
  cpu_down,
  createMachine,
  explore,
  kmap,
  kmap_local_page,
  kthread_run,
  kunmap,
  memset_page,
  msleep,
  schedule,
  smp_processor_id,
} from "eslint-plugin-kmap/runtime";
import { expect, test } from "vitest";

const OPTIONS = { preset: "arm", cpus: 3 } as const;

/** Twelve tasks queue for the pool's last two slots, some for the same page, while a CPU goes down. */
async function contend(machine: Machine, log: unknown[]): Promise<void> {
  const pages = Array.from({ length: 519 }, () => alloc_page(GFP_HIGHUSER)!);
  const held = pages.splice(9);
  for (const page of held) await kmap(page);
  const work = async (id: number) => {
    const page = pages[id % pages.length]!;
    {
      using global = await kmap(page);
      log.push([id, String(global), smp_processor_id(), machine.uptimeMs]);
      await Promise.all([msleep(id % 3), schedule()]);
    }
    using local = kmap_local_page(page);
    await schedule();
    memset_page(page, 0, id, 1);
    log.push([id, String(local)]);
  };
  const tasks = Array.from({ length: 12 }, (_, id) => kthread_run(() => work(id)));
  await cpu_down(1);
  for (const task of tasks) await task.join();
  held.forEach(kunmap);
  log.push(machine.stats);
}

async function digestOf(
  run: (program: (machine: Machine) => Promise<void>) => Promise<void>,
): Promise<string> {
  const log: unknown[] = [];
  await run((machine) => contend(machine, log));
  return createHash("sha1").update(JSON.stringify(log)).digest("hex").slice(0, 8);
}

const SEEDS = [0, 1, 2, 63, 64, 2 ** 32 - 1];

test("a machine's seed gives the schedule that it always has", async () => {
  const digests = SEEDS.map((seed) => {
    const machine = createMachine({ ...OPTIONS, seed });
    return digestOf((program) => machine.run(() => program(machine)));
  });
  expect(await Promise.all(digests)).toMatchInlineSnapshot(`
    [
      "531f1647",
      "9da429d6",
      "9bdeefde",
      "86e37f20",
      "fe0a7662",
      "c00c1d76",
    ]
  `);
});

test("and so does a seed of explore, in a list or in a count", async () => {
  const digests = [...SEEDS.map((seed) => [seed]), 5].map((seeds) =>
    digestOf((program) => explore(program, { ...OPTIONS, seeds })),
  );
  expect(await Promise.all(digests)).toMatchInlineSnapshot(`
    [
      "531f1647",
      "640a6254",
      "29e08593",
      "7f2a320b",
      "0e3df7cd",
      "dd8377ff",
      "1c0079dc",
    ]
  `);
});
