import { stat } from "node:fs/promises";
import {
  type Address,
  DEFINE_MUTEX,
  DEFINE_SPINLOCK,
  GFP_HIGHUSER,
  GFP_KERNEL,
  type Machine,
  type Page,
  PageHighMem,
  type ViolationRule,
  clear_user_highpages,
  copy_from_user,
  copy_highpage,
  copy_to_user,
  createMachine,
  createUserBuffer,
  folio_alloc,
  folio_release_kmap,
  folio_zero_range,
  folio_zero_tail,
  guard_mutex,
  guard_preempt,
  guard_spinlock,
  kmap,
  kmap_atomic,
  kmap_flush_unused,
  kmap_high,
  kmap_high_get,
  kmap_local_folio,
  kmap_local_page,
  kthread_run,
  kunmap,
  kunmap_atomic,
  kunmap_high,
  kunmap_local,
  memset,
  memzero_page,
  msleep,
  page_address,
  page_folio,
  preempt_disable,
  preempt_enable,
  put_page,
  raise_irq,
  schedule,
  schedule_work,
  unmap_and_put_page,
} from "eslint-plugin-kmap/runtime";
import { describe, expect, test } from "vitest";
import { PRESETS, highPage, lowPage, realTimer, rulesBrokenBy } from "./support.js";

type Mistake = [name: string, rule: ViolationRule, make: (a: Page, b: Page) => unknown];

function underLocal(use: (address: Address, page: Page) => unknown) {
  return async (page: Page) => {
    const address = kmap_local_page(page);
    await use(address, page);
    kunmap_local(address);
  };
}

function underAtomic(use: (page: Page) => unknown) {
  return async (a: Page, b: Page) => {
    const address = kmap_atomic(a);
    await use(b);
    kunmap_atomic(address);
  };
}

function stale(page: Page): Address {
  const address = kmap_local_page(page);
  kunmap_local(address);
  return address;
}

function atDepth(depth: number, page: Page, use: () => unknown): void {
  if (depth === 0) return void use();
  const address = kmap_local_page(page);
  atDepth(depth - 1, page, use);
  kunmap_local(address);
}

const MISTAKES: Mistake[] = [
  ["three unmaps in map order", "unmap-order", (a) => [a, a, a].map(kmap_local_page).forEach(kunmap_local)],
  [
    "a local unmap under an atomic mapping",
    "unmap-order",
    (a, b) => {
      const [outer, inner] = [kmap_local_page(a), kmap_atomic(b)];
      kunmap_local(outer);
      kunmap_atomic(inner);
    },
  ],

  ["a leak at the end of a run", "require-unmap", (a) => kmap(a)],
  ["a leak at the end of a task", "require-unmap", (a) => kthread_run(() => kmap_local_page(a))],
  [
    "a leak at the end of an interrupt",
    "require-unmap",
    underLocal((_, page) => raise_irq(() => void kmap_atomic(page))),
  ],
  ["a leak in a loop", "require-unmap", (a, b) => [a, b].map(kmap_local_page)],
  ["a leak before a timer", "require-unmap", (a) => kmap_local_page(a) && realTimer().then(highPage)],
  ["a leaked atomic mapping before a timer", "require-unmap", (a) => kmap_atomic(a) && realTimer()],
  [
    "a leak in a call that nobody awaits",
    "require-unmap",
    (a) => void msleep(1).then(() => kmap_local_page(a)),
  ],
  [
    "a leak a microtask after the end",
    "require-unmap",
    (a) => void Promise.resolve().then(() => kmap_local_page(a)),
  ],
  [
    "a leak in a call that a task does not await",
    "require-unmap",
    (a) =>
      kthread_run(
        () =>
          void schedule()
            .then(schedule)
            .then(() => kmap(a)),
      ),
  ],
  ["freeing a mapped page", "require-unmap", underLocal((_, page) => put_page(page))],

  [
    "use by another task",
    "no-address-escape",
    underLocal((address) => kthread_run(() => address.readU8(0)).join()),
  ],
  [
    "use by a later work item",
    "no-address-escape",
    underLocal((address) => schedule_work(() => address.readU8(0))),
  ],
  [
    "use by an interrupt",
    "no-address-escape",
    underLocal((address) => raise_irq(() => memset(address, 0, 1))),
  ],
  [
    "an unmap by another task",
    "no-address-escape",
    underLocal((address) => kthread_run(() => kunmap_local(address)).join()),
  ],
  [
    "use by a timer",
    "no-address-escape",
    (a) => {
      const address = stale(a);
      return new Promise((resolve) => setTimeout(() => resolve((async () => address.readU8(0))())));
    },
  ],

  ["awaiting a timer", "no-await-while-mapped", underLocal(realTimer)],
  ["awaiting I/O", "no-await-while-mapped", underLocal(() => stat("."))],
  ["awaiting a timer after a sleep", "no-await-while-mapped", underLocal(() => msleep(1).then(realTimer))],

  ["reading a stale address", "no-use-after-unmap", (a) => stale(a).add(8).readU8(0)],
  [
    "writing to a reused slot",
    "no-use-after-unmap",
    (a, b) => {
      const old = stale(a);
      atDepth(1, b, () => old.writeU8(0, 1));
    },
  ],
  ["unmapping twice", "no-use-after-unmap", (a, b) => atDepth(1, b, () => kunmap_local(stale(a)))],
  [
    "reading after kunmap",
    "no-use-after-unmap",
    async (a) => {
      const address = await kmap(a);
      kunmap(a);
      address.readU8(0);
    },
  ],

  ["kunmap_atomic of a local mapping", "no-mismatched-unmap", (a) => kunmap_atomic(kmap_local_page(a))],
  ["kunmap_local of an atomic mapping", "no-mismatched-unmap", (a) => kunmap_local(kmap_atomic(a))],
  ["kunmap_local of a kmap", "no-mismatched-unmap", async (a) => kunmap_local(await kmap(a))],
  ["kunmap of an atomic mapping", "no-mismatched-unmap", (a) => kmap_atomic(a) && kunmap(a)],
  ["kunmap of a page never mapped", "no-mismatched-unmap", (a) => kunmap(a)],
  ["kunmap of the other page", "no-mismatched-unmap", (a, b) => kmap(a).then(() => kunmap(b))],
  [
    "kunmap_local of a folio",
    "no-mismatched-unmap",
    (a) => kmap_local_page(a) && kunmap_local(page_folio(a) as never),
  ],
  [
    "an unmap that puts another page",
    "no-mismatched-unmap",
    (a, b) => unmap_and_put_page(b, kmap_local_page(a)),
  ],
  [
    "an unmap that puts another folio",
    "no-mismatched-unmap",
    (a, b) => folio_release_kmap(page_folio(b), kmap_local_page(a)),
  ],
  ["kunmap_local before the page", "no-mismatched-unmap", (a) => kunmap_local(kmap_local_page(a).add(-1))],
  ["kunmap_local of a direct address", "no-mismatched-unmap", () => kunmap_local(page_address(lowPage())!)],

  ["msleep under kmap_atomic", "no-sleep-in-atomic", underAtomic(() => msleep(1))],
  [
    "kmap under kmap_atomic",
    "no-sleep-in-atomic",
    underAtomic((page) => kmap(page).then(() => kunmap(page))),
  ],
  ["a timer under kmap_atomic", "no-sleep-in-atomic", underAtomic(realTimer)],
  ["GFP_KERNEL under kmap_atomic", "no-sleep-in-atomic", underAtomic(lowPage)],
  [
    "a timer without preemption",
    "no-sleep-in-atomic",
    async () => {
      preempt_disable();
      await realTimer();
      preempt_enable();
    },
  ],
  [
    "a user copy without preemption",
    "no-sleep-in-atomic",
    () => {
      using _ = guard_preempt();
      copy_to_user(new Uint8Array(8), new Uint8Array(8), 8);
    },
  ],
  [
    "a user copy in an interrupt",
    "no-sleep-in-atomic",
    () => raise_irq(() => void copy_from_user(new Uint8Array(8), createUserBuffer(8), 8)),
  ],
  [
    "a sleep under a spinlock",
    "no-sleep-in-atomic",
    async () => {
      using _ = guard_spinlock(DEFINE_SPINLOCK());
      await schedule();
    },
  ],
  [
    "a mutex under kmap_atomic",
    "no-sleep-in-atomic",
    underAtomic(async () => (await guard_mutex(DEFINE_MUTEX()))[Symbol.dispose]()),
  ],
  ["a sleep in an interrupt", "no-sleep-in-atomic", () => raise_irq(async () => await schedule())],
  ["a pool sweep in an interrupt", "no-sleep-in-atomic", () => raise_irq(kmap_flush_unused)],
  ["an await in an interrupt", "no-sleep-in-atomic", (a) => raise_irq(() => underLocal(realTimer)(a))],

  ["an integer across the page's end", "no-page-overrun", underLocal((address) => address.readU32(4093))],
  ["a byte before the page", "no-page-overrun", underLocal((address) => address.add(-1).writeU8(0, 0))],
  ["a negative offset", "no-page-overrun", underLocal((address) => address.read(-4, 8))],
  [
    "zeroing a folio's tail from the end of a page",
    "no-page-overrun",
    (a) => {
      const folio = folio_alloc(PageHighMem(a) ? GFP_HIGHUSER : GFP_KERNEL, 1)!;
      using address = kmap_local_folio(folio, 0);
      folio_zero_tail(folio, 4096, address.add(4096));
    },
  ],
  ["a page helper before the page", "no-page-overrun", (a) => memzero_page(a, -1, 8)],
  ["a page helper past the page", "no-page-overrun", (a) => memzero_page(a, 4000, 97)],
  ["clearing pages past the folio", "no-page-overrun", (a) => clear_user_highpages(a, 0, 2)],
  ["a folio helper past the folio", "no-page-overrun", (a) => folio_zero_range(page_folio(a), 1, 4096)],

  ["twenty nested mappings", "max-nesting", (a) => atDepth(20, a, () => {})],
  ["a two-slot helper at depth 14", "max-nesting", (a, b) => atDepth(14, a, () => copy_highpage(a, b))],
  ["an interrupt at depth 15", "max-nesting", (a, b) => atDepth(15, a, () => raise_irq(() => void stale(b)))],

  [
    "page_address under a local mapping",
    "no-highmem-page-address",
    () => underLocal((_, page) => page_address(page))(highPage()),
  ],
];

describe.each(MISTAKES)("%s", (_, rule, make) => {
  const everywhere = PRESETS.flatMap((preset) => [highPage, lowPage].map((newPage) => ({ preset, newPage })));

  test(`is one ${rule} on every preset, in highmem and lowmem`, async () => {
    for (const { preset, newPage } of everywhere) {
      expect(await rulesBrokenBy(() => make(newPage(), newPage()), { preset }), preset).toEqual([rule]);
    }
  });

  test("fails the run, and leaves nothing mapped", async () => {
    const machine = createMachine();
    await expect(machine.run(() => make(highPage(), highPage()))).rejects.toMatchObject({ rule });
    expect(machine.violations).toHaveLength(1);
    expect(machine.describe()).not.toMatch(/\(\) of|tasks/);
  });
});

test("deprecated calls are counted, and are violations on request", async () => {
  const useDeprecated = async (machine: Machine) => {
    const page = highPage();
    await kmap(page);
    kunmap(page);
    kunmap_atomic(kmap_atomic(page));
    expect(machine.stats.deprecatedCalls).toBe(2);
  };
  expect(await rulesBrokenBy(useDeprecated)).toEqual([]);
  expect(await rulesBrokenBy(useDeprecated, { forbidDeprecated: true })).toEqual([
    "no-deprecated",
    "no-deprecated",
  ]);
});

test("folio_zero_tail needs the newest mapping, even where it would not remap", async () => {
  const rules = await rulesBrokenBy(() => {
    const folio = folio_alloc(GFP_KERNEL, 1)!;
    using outer = kmap_local_folio(folio, 0);
    atDepth(1, lowPage(), () => folio_zero_tail(folio, 0, outer));
  });
  expect(rules).toEqual(["unmap-order"]);
});

describe.each<[string, (address: Address, page: Page) => void]>([
  ["kunmap_high", (_, page) => kunmap_high(page)],
  ["`using`", (address) => address[Symbol.dispose]()],
])("ending a kmap_high by %s", (_, unmap) => {
  test("never sleeps", async () => {
    const underAtomicMapping = async () => {
      const page = highPage();
      const address = await kmap_high(page);
      await underAtomic(() => unmap(address, page))(page, page);
    };
    expect(await rulesBrokenBy(underAtomicMapping)).toEqual([]);
  });

  test("is allowed in an interrupt only with kmapHighGet", async () => {
    const inInterrupt = async () => {
      const page = highPage();
      const address = await kmap_high(page);
      raise_irq(() => unmap(address, page));
    };
    expect(await rulesBrokenBy(inInterrupt)).toEqual(["no-sleep-in-atomic"]);
    expect(await rulesBrokenBy(inInterrupt, { preset: "arm" })).toEqual([]);
  });
});

test("an interrupt may share a pool slot under `using`", async () => {
  const share = async () => {
    const page = highPage();
    using held = await kmap(page);
    raise_irq(() => {
      using shared = kmap_high_get(page);
      expect(shared?.value).toBe(held.value);
    });
  };
  expect(await rulesBrokenBy(share, { preset: "arm" })).toEqual([]);
});
