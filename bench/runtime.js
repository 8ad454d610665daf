// Does one piece of work on the runtime, and prints what it costs. bench/rows/runtime.js starts it.
import { performance } from "node:perf_hooks";
import {
  GFP_HIGHUSER,
  PAGE_SIZE,
  alloc_page,
  createMachine,
  kmap,
  kmap_local_page,
  kthread_run,
  kunmap,
  kunmap_local,
  memcpy,
  msleep,
  schedule,
} from "eslint-plugin-kmap/runtime";

const source = new Uint8Array(PAGE_SIZE).fill(1);

const WORK = {
  round(rounds) {
    const page = alloc_page(GFP_HIGHUSER);
    for (let round = 0; round < rounds; round++) {
      const address = kmap_local_page(page);
      memcpy(address, source, PAGE_SIZE);
      kunmap_local(address);
    }
  },

  error(count) {
    let made = 0;
    for (let i = 0; i < count; i++) made += Number(new Error() instanceof Error);
    return made;
  },

  async machines(mebibytes) {
    for (let count = 0; count < 1000; count++) {
      const machine = createMachine({ preset: "x86_64", ramBytes: mebibytes * 2 ** 20 });
      await machine.run(() => alloc_page(GFP_HIGHUSER));
    }
  },

  pool(tasks) {
    for (let task = 0; task < tasks; task++) {
      kthread_run(async () => {
        const page = alloc_page(GFP_HIGHUSER);
        await kmap(page);
        await msleep(1 + (task % 997));
        kunmap(page);
      });
    }
  },

  async promise(tasks) {
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    for (let task = 0; task < tasks; task++) kthread_run(() => gate.then(schedule));
    await msleep(1);
    open();
  },
};

const [name, size] = process.argv.slice(2);
const [started, cpuBefore] = [performance.now(), process.cpuUsage()];
await createMachine().run(() => WORK[name](Number(size)));
const { user, system } = process.cpuUsage(cpuBefore);
const seconds = (performance.now() - started) / 1000;
console.log(JSON.stringify({ seconds, cpuSeconds: (user + system) / 1e6 }));
