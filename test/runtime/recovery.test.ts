import fc from "fast-check";
import {
  type Address,
  HighmemViolation,
  type Page,
  type Preset,
  copy_highpage,
  createMachine,
  kmap,
  kmap_atomic,
  kmap_flush_unused,
  kmap_local_page,
  kthread_run,
  kunmap,
  kunmap_atomic,
  kunmap_local,
  memcpy,
  page_address,
  put_page,
  raise_irq,
  schedule,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";
import { expect, test } from "vitest";
import { highPage, lowPage } from "./support.js";

interface State {
  pages: Page[];
  addresses: Address[];
}

type Step = (state: State, n: number) => unknown;

const pick = <T>(items: T[], n: number): T => items[n % items.length]!;

/** Calls with no regard for the rules. Any of them may also run in an interrupt or in a task of its own. */
const STEPS: Step[] = [
  ({ pages, addresses }, n) => addresses.push(kmap_local_page(pick(pages, n))),
  ({ pages, addresses }, n) => addresses.push(kmap_atomic(pick(pages, n))),
  async ({ pages, addresses }, n) => addresses.push(await kmap(pick(pages, n))),
  ({ pages, addresses }) => addresses.push(vmap(pages)!),
  ({ pages, addresses }, n) => addresses.push(page_address(pick(pages, n)) ?? addresses[0]!),
  ({ addresses }, n) => kunmap_local(pick(addresses, n)),
  ({ addresses }, n) => kunmap_atomic(pick(addresses, n)),
  ({ addresses }, n) => vunmap(pick(addresses, n)),
  ({ addresses }, n) => kunmap(pick(addresses, n) as never),
  ({ addresses }, n) => pick(addresses, n)[Symbol.dispose](),
  ({ pages }, n) => kunmap(pick(pages, n)),
  ({ pages }, n) => kunmap_local(pick(pages, n) as never),
  ({ addresses }, n) => memcpy(pick(addresses, n).add(n * 64), addresses.at(-1)!, 512),
  ({ pages }, n) => copy_highpage(pick(pages, n), pages[0]!),
  () => schedule(),
  () => kmap_flush_unused(),
];

const PLACES: ((step: () => Promise<void>) => unknown)[] = [
  (step) => step(),
  (step) => step(),
  (step) => step(),
  (step) => raise_irq(() => void step()),
  (step) => void kthread_run(step),
];

test("whatever a program does, it meets only violations, and the machine ends up empty", () => {
  const options = fc.record({
    preset: fc.constantFrom<Preset>("i386", "arm", "x86_64"),
    onViolation: fc.constantFrom<"throw" | "collect">("throw", "collect"),
    seed: fc.nat(3),
  });
  const step = fc.tuple(fc.nat(STEPS.length - 1), fc.nat(PLACES.length - 1), fc.nat(99));
  const property = fc.asyncProperty(
    options,
    fc.array(step, { maxLength: 30, size: "max" }),
    async (options, steps) => {
      const machine = createMachine(options);
      const crashes: unknown[] = [];
      const noteCrash = (error: unknown) => void (error instanceof HighmemViolation || crashes.push(error));
      const pages = await machine.run(() => [highPage(), highPage(), lowPage()]);
      const program = async () => {
        const state = { pages, addresses: [page_address(pages[2]!)!] };
        for (const [which, place, n] of steps) {
          const attempt = () => (async () => void (await STEPS[which]!(state, n)))().catch(noteCrash);
          await (async () => PLACES[place]!(attempt))().catch(noteCrash);
        }
      };
      await machine.run(program).catch(noteCrash);

      expect(crashes).toEqual([]);
      expect(machine.describe()).not.toMatch(/\(\) of|tasks|[1-9]\d* of \d+ slots/);
      await machine.run(() => pages.forEach(put_page));
    },
  );
  return fc.assert(property, { seed: 1, numRuns: 100 });
});
