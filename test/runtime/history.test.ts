// A report names the mistake, and the calls that led to it.
import {
  type Address,
  DEFINE_SPINLOCK,
  type MachineOptions,
  type Page,
  createMachine,
  kmap_local_page,
  kunmap_local,
  msleep,
  put_page,
  spin_lock,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import { errorOf, highPage, highPages, realTimer, sourceLine, violationOf, withSource } from "./support.js";

function open(page: Page): Address {
  return kmap_local_page(page);
}

function close(address: Address): void {
  kunmap_local(address);
}

test("the map and the unmap are followed through wrappers", async () => {
  const violation = await violationOf(() => {
    const address = open(highPage());
    close(address);
    address.readU8(0);
  });
  expect(withSource(violation.message)).toMatchInlineSnapshot(`
    "[no-use-after-unmap] readU8() reads 0xfffbb000, which is already unmapped
      fault:    <address.readU8(0);>
      mapped:   <return kmap_local_page(page);> (kmap_local_page)
                called from <const address = open(highPage());>
      unmapped: <kunmap_local(address);> (kunmap_local)
                called from <close(address);>
      context:  task "main" on CPU 0
      stack:    no local mappings
      help:     unmap once, after the last use"
  `);
});

test("a leak before an await is a leak, and lists each caller of its wrapper", async () => {
  const violation = await violationOf(async () => {
    const page = highPage();
    void [open(page), "first"];
    void [open(page), "second"];
    await realTimer();
    close(open(page));
  });
  expect(withSource(violation.message)).toMatchInlineSnapshot(`
    "[require-unmap] 0xfffbb000 is still mapped at the end of task "main", with 1 more from the same call
      mapped:   <return kmap_local_page(page);> (kmap_local_page)
                called from <void [open(page), "first"];>
      also:     <return kmap_local_page(page);>
                called from <void [open(page), "second"];>
      context:  task "main" on CPU 0
      stack:    0xfffba000 kmap_local_page() of highmem frame 0x36ffe, <return kmap_local_page(page);>
                0xfffbb000 kmap_local_page() of highmem frame 0x36ffe, <return kmap_local_page(page);>
      help:     call kunmap_local() on every way out, or declare the address with \`using\`"
  `);
});

test("a mapping that is used after the await was no leak", async () => {
  const violation = await violationOf(async () => {
    const address = open(highPage());
    await realTimer();
    highPage();
    address.readU8(0);
  });
  expect([violation.rule, sourceLine(violation.faultAt)]).toEqual([
    "no-await-while-mapped",
    "address.readU8(0);",
  ]);
});

test("a leak in a loop that fills the stack is pointed out", async () => {
  const { message } = await violationOf(() => highPages(20).forEach((page) => void open(page)));
  expect(withSource(message)).toMatch(
    /mapped: +<return kmap_local_page\(page\);>[^]*one call made 15 of them/,
  );
});

test("a freed page says where it was allocated and freed", async () => {
  const run = createMachine().run(() => {
    const page = highPage();
    put_page(page);
    open(page);
  });
  expect(withSource((await errorOf(run)).message)).toMatchInlineSnapshot(`
    "kmap_local_page: page (frame 0x36ffe) has been freed
      fault:     <return kmap_local_page(page);>
                 called from <open(page);>
      allocated: <export const highPage = (): Page => alloc_page(GFP_HIGHUSER)!;> (alloc_page)
                 called from <const page = highPage();>
      freed:     <put_page(page);> (put_page)"
  `);
});

test("a sleep under a lock says where that was taken", async () => {
  const { message } = await violationOf(async () => {
    spin_lock(DEFINE_SPINLOCK("queue"));
    await msleep(1);
  });
  expect(withSource(message)).toMatch(/while spinlock "queue" is held[^]*since: +<spin_lock\(DEFINE/);
});

test.each([2, 16])("%i calls under Promise.all are told to become tasks", async (count) => {
  const stamp = async (page: Page) => {
    using address = kmap_local_page(page);
    await msleep(1);
    address.writeU8(0, 1);
  };
  const { message } = await violationOf(() => Promise.allSettled(highPages(count).map(stamp)));
  expect(message).toMatch(/help: +this task has another call asleep.*kthread_run/);
});

describe("after a long loop", () => {
  afterEach(() => void vi.unstubAllEnvs());

  const staleUseAfter = (rounds: number, options?: MachineOptions) =>
    violationOf(() => {
      const page = highPage();
      for (let i = 0; i < rounds; i++) close(open(page));
      const address = open(page);
      close(address);
      address.readU8(0);
    }, options);

  test("the check and the fault's position are exact, and the report says how to get the rest", async () => {
    expect((await staleUseAfter(4999)).mappedAt).toBeDefined();
    const { rule, faultAt, mappedAt, message } = await staleUseAfter(5000);
    expect([rule, sourceLine(faultAt), mappedAt]).toEqual([
      "no-use-after-unmap",
      "address.readU8(0);",
      undefined,
    ]);
    expect(message).toMatch(/KMAP_POSITIONS=all.*positions: "all"/);
  });

  test("each way that it names works", async () => {
    expect((await staleUseAfter(5000, { positions: "all" })).unmappedAt).toBeDefined();
    vi.stubEnv("KMAP_POSITIONS", "all");
    expect((await staleUseAfter(5000)).unmappedAt).toBeDefined();
    vi.stubEnv("KMAP_POSITIONS", "1");
    expect(createMachine).toThrow("KMAP_POSITIONS must be one of");
  });

  test("a call that leaks often is caught by a sample", async () => {
    const { mappedAt } = await violationOf(() => {
      const page = highPage();
      for (let i = 0; i < 5000; i++) vunmap(vmap([page]));
      for (let i = 0; i < 1200; i++) vmap([page]);
    });
    expect(sourceLine(mappedAt)).toContain("i < 1200");
  });
});
