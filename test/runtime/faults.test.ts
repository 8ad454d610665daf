import {
  DECLARE_COMPLETION,
  DEFINE_MUTEX,
  GFP_HIGHUSER,
  GFP_KERNEL,
  type Page,
  __GFP_NOFAIL,
  __GFP_ZERO,
  alloc_page,
  complete,
  copy_from_user,
  copy_mc_highpage,
  copy_mc_user_highpage,
  copy_to_user,
  createUserBuffer,
  explore,
  folio_alloc,
  folio_page,
  folio_put,
  kmap_local_page,
  kthread_run,
  kunmap_local,
  memset_page,
  mutex_lock,
  mutex_lock_killable,
  mutex_unlock,
  put_page,
  schedule,
  vma_alloc_zeroed_movable_folio,
  vmap,
  vunmap,
  wait_for_completion,
} from "eslint-plugin-kmap/runtime";
import { describe, expect, test } from "vitest";
import { contentsOf, failureOf, highFolio, highPage, on, sourceLine } from "./support.js";

const surePage = (): Page => alloc_page(GFP_HIGHUSER | __GFP_NOFAIL)!;
const FAULTS = { faults: true, seeds: 1 } as const;
const lock = DEFINE_MUTEX("lock");

/** Maps a page, and forgets it if `succeeds` does not. */
const leakUnless = (succeeds: (page: Page) => unknown) => async () => {
  const page = surePage();
  const address = kmap_local_page(page);
  if (!(await succeeds(page))) return;
  kunmap_local(address);
};

describe.each([
  ["alloc_page", "allocation", () => alloc_page(GFP_KERNEL)],
  ["folio_alloc", "allocation", () => folio_alloc(GFP_KERNEL, 1)],
  ["vma_alloc_zeroed_movable_folio", "allocation", () => vma_alloc_zeroed_movable_folio(null, 0)],
  ["vmap", "vmap", (page: Page) => [vmap([page])].map((address) => (vunmap(address), address))[0]],
  ["copy_to_user", "user-copy", () => copy_to_user(createUserBuffer(1), new Uint8Array(1), 1) === 0],
  ["copy_from_user", "user-copy", () => copy_from_user(new Uint8Array(9), new Uint8Array(9), 9) === 0],
  ["copy_mc_highpage", "machine-check", (page: Page) => copy_mc_highpage(page, page) === 0],
  ["copy_mc_user_highpage", "machine-check", (page: Page) => !copy_mc_user_highpage(page, page, 0, null)],
  [
    "mutex_lock_killable",
    "signal",
    async () => !(await mutex_lock_killable(lock)) && (mutex_unlock(lock), true),
  ],
] as const)("a leak after %s fails", (name, kind, succeeds) => {
  const program = leakUnless(succeeds);

  test("is found, blamed on that call, and replayed", async () => {
    const failure = await failureOf(explore(program, { faults: [kind] }));
    expect(failure.cause).toMatchObject({ rule: "require-unmap" });
    expect(failure.failedCalls).toMatchObject([{ name }]);
    expect(sourceLine(failure.failedCalls[0]!.at)).toContain(`${name}(`);
    expect(failure.message).toContain(`after ${name}() was made to fail at ${import.meta.filename}`);
    expect((await failureOf(explore(program, { replay: failure.replay }))).failedCalls).toMatchObject([
      { name },
    ]);
  });

  test("is not found unless that kind is asked for", async () => {
    await explore(program, { seeds: 8 });
    await explore(program, { seeds: 8, faults: [kind === "vmap" ? "allocation" : "vmap"] });
  });
});

test("each call fails in turn, in a loop and in another task too", async () => {
  const outcomes: string[] = [];
  const allocate = () => (alloc_page(GFP_KERNEL) ? "+" : "-");
  await explore(
    async () => void outcomes.push([1, 2, 3].map(allocate).join("") + (await kthread_run(allocate).join())),
    FAULTS,
  );
  expect(outcomes).toEqual(["++++", "-+++", "+-++", "++-+", "+++-"]);
});

test("a call that only an error path makes fails on top of the first", async () => {
  const withFallback = leakUnless(() => folio_alloc(GFP_KERNEL, 4) ?? alloc_page(GFP_KERNEL));
  const { failedCalls } = await failureOf(explore(withFallback, FAULTS));
  expect(failedCalls.map(({ name }) => name)).toEqual(["folio_alloc", "alloc_page"]);
});

test("a loop that retries comes to an end", () =>
  explore(() => {
    while (!alloc_page(GFP_KERNEL));
  }, FAULTS));

test("an error path meets other schedules too", async () => {
  const freesEarlyOnError = async () => {
    const page = surePage();
    const writer = kthread_run(() => memset_page(page, 0, 1, 1));
    await schedule();
    if (alloc_page(GFP_KERNEL)) await writer.join();
    put_page(page);
  };
  await explore(freesEarlyOnError, FAULTS);
  expect((await failureOf(explore(freesEarlyOnError, { faults: true }))).message).toContain("has been freed");
});

test("a failed copy does half of its work", async () => {
  const seen: number[][] = [];
  await explore(() => {
    const to = new Uint8Array(4).fill(9);
    seen.push([copy_from_user(to, Uint8Array.of(1, 2, 3, 4), 4), ...to]);
  }, FAULTS);
  expect(seen).toEqual([
    [0, 1, 2, 3, 4],
    [2, 1, 2, 0, 0],
  ]);
});

describe("after an injected failure", () => {
  const allocateOrThrow = () => {
    if (!alloc_page(GFP_KERNEL)) throw new Error("out of memory");
    return true;
  };

  test("the program may throw an error of its own", () => explore(allocateOrThrow, FAULTS));

  test.each([
    ["a leak", leakUnless(allocateOrThrow), "[require-unmap]"],
    ["a null page", () => put_page(highPage()), "pass __GFP_NOFAIL"],
    ["a failed assertion", () => expect(highPage()).not.toBeNull(), "expected null not to be null"],
    [
      "a locked mutex",
      () =>
        mutex_lock(lock)
          .then(allocateOrThrow)
          .then(() => mutex_unlock(lock)),
      'ended without mutex_unlock() of mutex "lock"',
    ],
    [
      "a stranded task",
      () => {
        const go = DECLARE_COMPLETION();
        kthread_run(() => wait_for_completion(go));
        allocateOrThrow();
        complete(go);
      },
      "leaves other tasks waiting for ever",
    ],
  ])("but %s is a failure", async (_, program, text) => {
    expect((await failureOf(explore(program, FAULTS))).message).toContain(text);
  });
});

test.each([
  [true, [0xaa, 0xaa, 0]],
  [false, [0, 7, 0]],
])("with poison %s, a fresh, a reused and a zeroed folio hold %j", (poison, expected) =>
  on({ poison }, () => {
    const fresh = highFolio(1);
    const seen = [new Set(contentsOf(fresh))];
    for (const index of [0, 1]) memset_page(folio_page(fresh, index), 0, 7, 4096);
    folio_put(fresh);
    seen.push(
      new Set(contentsOf(highFolio(1))),
      new Set(contentsOf(folio_alloc(GFP_HIGHUSER | __GFP_ZERO, 1)!)),
    );
    expect(seen).toEqual(expected.map((byte) => new Set([byte])));
  }),
);
