// The linter's table and the runtime describe the same functions. Each is called here, and watched.
import * as runtime from "eslint-plugin-kmap/runtime";
import { beforeAll, expect, test, vi } from "vitest";
import { KMAP_API } from "../../src/api/table.js";
import { on, rulesBrokenBy } from "./support.js";

/** To the linter these are functions without a body, which neither sleep nor keep an address. */
const UNLISTED = `createMachine explore createUserBuffer DEFINE_MUTEX DEFINE_SPINLOCK DECLARE_COMPLETION
  folio_ref_count nr_free_highpages totalhigh_pages kmap_flush_unused set_page_address
  kmap_local_page_try_from_panic vma_alloc_zeroed_movable_folio`.split(/\s+/);

const functions = Object.entries(runtime).filter(
  ([name, value]) => typeof value === "function" && !/^(HighmemViolation|ScheduleFailure)$/.test(name),
) as [string, (...args: unknown[]) => unknown][];

const listed = functions.filter(([name]) => KMAP_API.has(name));

test("the table lists every function of the runtime, but for those named here", () => {
  const missing = functions.map(([name]) => name).filter((name) => !KMAP_API.has(name));
  expect(missing.filter((name) => !UNLISTED.includes(name))).toEqual([]);
});

// Many of these calls leave something locked.
beforeAll(() => {
  const print = vi.spyOn(process, "emitWarning").mockReturnValue();
  return () => print.mockRestore();
});

test.each(listed)("%s blocks in the table if it gives a promise", async (name, fn) => {
  // A function that gives a promise refuses bad arguments through it, and any other throws.
  let result: unknown;
  await on({}, () => (result = fn(...Array<null>(fn.length).fill(null)))).catch(() => {});
  expect(result instanceof Promise).toBe(KMAP_API.get(name)!.sleeps === "blocks");
});

/** Arguments with which a function gets as far as its check of the context. */
function argumentsFor(name: string): unknown[] | undefined {
  if (/mutex/.test(name)) return [runtime.DEFINE_MUTEX()];
  if (/spin/.test(name)) return [runtime.DEFINE_SPINLOCK(), 0];
  if (/^guard_|^(schedule|cond_resched|msleep|cpu_down|cpu_up)$/.test(name)) return [1];
  if (!/complet/.test(name)) return undefined;
  const completion = runtime.DECLARE_COMPLETION();
  runtime.complete(completion);
  return [completion, 1];
}

test("the table says that a lock, a guard or a wait may sleep if the runtime does", async () => {
  const sleepers: Record<string, boolean> = {};
  for (const [name, fn] of listed) {
    const rules = await rulesBrokenBy(async () => {
      const args = argumentsFor(name);
      if (!args) return;
      sleepers[name] = false;
      if (name === "cpu_up") await runtime.cpu_down(1);
      runtime.preempt_disable();
      const result = (async () => fn(...args))().catch(() => {});
      runtime.preempt_enable();
      await result;
    });
    if (rules.includes("no-sleep-in-atomic")) sleepers[name] = true;
  }
  const names = Object.keys(sleepers);
  expect(names.length).toBeGreaterThan(30);
  expect(sleepers).toEqual(
    Object.fromEntries(names.map((name) => [name, KMAP_API.get(name)!.sleeps !== undefined])),
  );
});
