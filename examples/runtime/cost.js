// Why kmap_local_page() beats kmap(): the same work done both ways, and what the machine paid for it.
import {
  GFP_HIGHUSER,
  alloc_page,
  createMachine,
  kmap,
  kmap_local_page,
  kthread_run,
  kunmap,
  kunmap_local,
  msleep,
} from "eslint-plugin-kmap/runtime";

const TASKS = 600; // More than the 512 slots of the kmap pool.
const PAGES_PER_TASK = 4;

/** Fills a page from a slow device. */
async function receive(address) {
  await msleep(1);
  address.writeU32(0, 0xfeed);
}

async function withKmap(page) {
  const address = await kmap(page);
  await receive(address);
  kunmap(page);
}

async function withKmapLocal(page) {
  const address = kmap_local_page(page);
  await receive(address);
  kunmap_local(address);
}

async function measure(fillPage) {
  const machine = createMachine({ preset: "i386-pae", cpus: 8 });
  await machine.run(() => {
    for (let task = 0; task < TASKS; task++) {
      kthread_run(async () => {
        for (let i = 0; i < PAGES_PER_TASK; i++) await fillPage(alloc_page(GFP_HIGHUSER));
      });
    }
  });
  const { stats } = machine;
  return {
    "pool lock acquisitions": stats.poolLockAcquisitions,
    "waits for a pool slot": stats.sleeps - TASKS * PAGES_PER_TASK,
    "TLB flushes on all CPUs": stats.globalTlbFlushes,
    "TLB flushes on one CPU": stats.localTlbFlushes,
    "page-table writes": stats.pageTableWrites,
    "virtual milliseconds": machine.uptimeMs,
  };
}

const global = await measure(withKmap);
const local = await measure(withKmapLocal);
const printRow = (name, left, right) =>
  console.log(name.padEnd(24) + `${left}`.padStart(6) + `${right}`.padStart(17));

printRow("", "kmap", "kmap_local_page");
for (const name of Object.keys(global)) printRow(name, global[name], local[name]);
