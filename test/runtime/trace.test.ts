import {
  type Trace,
  createMachine,
  explore,
  kmap,
  kmap_local_page,
  kthread_run,
  kunmap,
  msleep,
  raise_irq,
} from "eslint-plugin-kmap/runtime";
import { expect, test } from "vitest";
import { failureOf, highPage, highPages, on } from "./support.js";

async function traceOf(fn: () => unknown): Promise<Trace> {
  const machine = createMachine({ trace: true });
  await machine.run(fn);
  return JSON.parse(JSON.stringify(machine.trace())) as Trace;
}

function slicesOf({ traceEvents }: Trace) {
  const nameOf = (tid: number) =>
    traceEvents.find((event) => event.name === "thread_name" && event.tid === tid)?.args.name;
  return traceEvents
    .filter(({ ph }) => ph === "X")
    .map((event) => ({ ...event, task: nameOf(event.tid), end: event.ts + event.dur! }));
}

test("each mapping is a slice on its task, around what happened meanwhile", async () => {
  const trace = await traceOf(() => {
    kthread_run(async () => {
      const page = highPage();
      using _ = kmap_local_page(page);
      await msleep(2);
      raise_irq(() => kmap_local_page(page)[Symbol.dispose]());
    }, "reader");
  });
  const [mapping, ...inside] = slicesOf(trace).slice(1);
  expect(mapping).toMatchObject({
    name: "kmap_local_page 0xfffab000",
    task: 'task "reader"',
    args: { at: expect.stringContaining("trace.test.ts") },
  });
  expect(mapping!.dur).toBeGreaterThan(2000);
  expect(inside.map(({ cat }) => cat)).toEqual(["sleep", "interrupt", "mapping"]);
  expect(
    inside.every(({ tid, ts, end }) => tid === mapping!.tid && ts > mapping!.ts && end < mapping!.end),
  ).toBe(true);
});

test("slices that overlap without nesting get tracks of their own, since viewers drop them otherwise", async () => {
  const trace = await traceOf(async () => {
    const pages = highPages(3);
    for (const page of pages) await kmap(page);
    pages.forEach(kunmap);
  });
  const slices = slicesOf(trace);
  expect(slices.map(({ task }) => task)).toEqual(Array(3).fill('task "main"'));
  expect(new Set(slices.map(({ tid }) => tid)).size).toBe(3);
});

test("a mapping that is still live lasts to the end", () =>
  on({ trace: true }, (machine) => {
    using _ = kmap_local_page(highPage());
    expect(slicesOf(machine.trace())[0]!.dur).toBeGreaterThan(0);
  }));

test("a failure of explore has the trace of its run", async () => {
  const failure = await failureOf(explore(() => kmap(highPage())));
  expect(failure.trace().traceEvents).toContainEqual(
    expect.objectContaining({ ph: "i", name: "require-unmap" }),
  );
});

test("nothing is recorded unless asked for", () => {
  expect(() => createMachine().trace()).toThrow("pass { trace: true }");
});
