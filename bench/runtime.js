// What the runtime costs. Run `npm run build`, then `node bench/runtime.js`.
import { realpathSync } from "node:fs";
import { performance } from "node:perf_hooks";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import {
  GFP_HIGHUSER,
  PAGE_SIZE,
  alloc_page,
  createMachine,
  kmap_local_page,
  kunmap_local,
  memcpy,
  memcpy_to_page,
  schedule,
} from "eslint-plugin-kmap/runtime";

const MIB = 2 ** 20;
const BATCHES = 25;
const ROUNDS_PER_BATCH = 40_000;
const source = new Uint8Array(PAGE_SIZE).fill(1);

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

function liveBytes() {
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The median over the batches, in microseconds a round. */
async function timeRounds(batches, runBatch) {
  const times = [];
  for (let batch = 0; batch < batches; batch++) {
    const start = performance.now();
    await runBatch();
    times.push(((performance.now() - start) * 1000) / ROUNDS_PER_BATCH);
  }
  return times.sort((a, b) => a - b)[Math.floor(batches / 2)];
}

function mapCopyUnmap(page) {
  const address = kmap_local_page(page);
  memcpy(address, source, PAGE_SIZE);
  kunmap_local(address);
}

function batchOf(round) {
  return () => {
    for (let i = 0; i < ROUNDS_PER_BATCH; i++) round();
  };
}

async function measureStart() {
  const bytesBefore = liveBytes();
  const start = performance.now();
  const machine = createMachine({ preset: "x86_64", ramBytes: 64 * 2 ** 30 });
  await machine.run(() => alloc_page(GFP_HIGHUSER));
  const elapsed = performance.now() - start;
  const size = await machine.run(() => liveBytes() - bytesBefore);
  return [
    { name: "start a 64 GiB machine and allocate a page, cold", value: elapsed, unit: "ms", target: 5 },
    { name: "memory of that machine", value: size / MIB, unit: "MiB", target: 16 },
  ];
}

async function measureRounds() {
  const page = alloc_page(GFP_HIGHUSER);
  const checkedBatch = batchOf(() => mapCopyUnmap(page));
  checkedBatch();
  const bytesBefore = liveBytes();
  const round = await timeRounds(BATCHES, checkedBatch);
  const growth = liveBytes() - bytesBefore;
  const helper = await timeRounds(
    5,
    batchOf(() => memcpy_to_page(page, 0, source, PAGE_SIZE)),
  );
  const yielding = await timeRounds(5, async () => {
    for (let i = 0; i < ROUNDS_PER_BATCH; i++) await schedule();
  });
  return [
    { name: "map, copy 4 KiB and unmap, with source positions", value: round, unit: "µs", target: 5 },
    { name: "heap growth over a million such rounds", value: growth / MIB, unit: "MiB", target: 1 },
    { name: "memcpy_to_page of 4 KiB", value: helper, unit: "µs" },
    { name: "await schedule()", value: yielding, unit: "µs" },
  ];
}

/** @returns {Promise<{ name: string, value: number, unit: string, target?: number }[]>} `target` is an upper limit. */
export async function runtimeRows() {
  return [...(await measureStart()), ...(await createMachine().run(measureRounds))];
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  for (const { name, value, unit, target } of await runtimeRows()) {
    const verdict = target === undefined ? "" : `${value <= target ? "within" : "OVER"} ${target} ${unit}`;
    console.log(`${name.padEnd(50)}${value.toFixed(2).padStart(7)} ${unit.padEnd(4)} ${verdict}`.trimEnd());
  }
}
