import * as runtime from "eslint-plugin-kmap/runtime";
import {
  type Address,
  type Folio,
  GFP_DMA,
  GFP_HIGHUSER,
  type Page,
  alloc_page,
  clear_user_highpage,
  clear_user_highpages,
  copy_from_user,
  folio_alloc,
  folio_fill_tail,
  folio_release_kmap,
  folio_zero_range,
  folio_zero_segments,
  folio_zero_tail,
  kmap,
  kmap_atomic,
  kmap_local_folio,
  kmap_local_page,
  kthread_run,
  kunmap,
  kunmap_local,
  memcpy,
  memcpy_folio,
  memcpy_page,
  memcpy_to_page,
  memset,
  msleep,
  page_folio,
  pfn_to_page,
  preempt_enable,
  put_page,
  vmap,
} from "eslint-plugin-kmap/runtime";
import { expect, test } from "vitest";
import { highPage, on, pageOf, taskCounts } from "./support.js";

interface Props {
  page: Page;
  folio: Folio;
  address: Address;
  foreign: Page;
}

const bytes = new Uint8Array(8);

const BAD_CALLS: [message: string, call: (props: Props) => unknown][] = [
  ["kmap_local_page: page must be a Page, not null", () => kmap_local_page(null as never)],
  ["kmap_atomic: page must be a Page, not a Folio", ({ folio }) => kmap_atomic(folio as never)],
  ["kmap: page belongs to another machine", ({ foreign }) => kmap(foreign)],
  ["kunmap: page belongs to another machine", ({ foreign }) => kunmap(foreign)],
  ["vmap: pages[1] belongs to another machine", ({ page, foreign }) => vmap([page, foreign])],
  ["kunmap_local: addr must be an Address, not undefined", () => kunmap_local(undefined as never)],
  ["not a Promise (is an `await` missing?)", () => memset(Promise.resolve() as never, 0, 1)],
  ["offset must be an integer from 0 to 4095, not 4096", ({ folio }) => kmap_local_folio(folio, 4096)],
  ["writeU32: offset must be an integer, not 0.5", ({ address }) => address.writeU32(0.5, 1)],
  ["writeU8: value must be an integer from -128 to 255, not 256", ({ address }) => address.writeU8(0, 256)],
  ["writeU64: value must be a bigint, not 1", ({ address }) => address.writeU64(0, 1 as never)],
  ["writeU64: value must fit in 64 bits", ({ address }) => address.writeU64(0, 2n ** 64n)],
  ["add: n must be an integer, not NaN", ({ address }) => address.add(NaN)],
  ["memcpy: src has 8 bytes, and 9 are needed", ({ address }) => memcpy(address, bytes, 9)],
  [
    "memcpy_to_page: from must be an Address or a Uint8Array",
    ({ page }) => memcpy_to_page(page, 0, "x" as never, 1),
  ],
  ["memcpy_page: src_page belongs to another", ({ page, foreign }) => memcpy_page(page, 0, foreign, 0, 1)],
  ["memcpy_folio: dst_off must be an integer", ({ folio }) => memcpy_folio(folio, -1, folio, 0, 1)],
  ["folio_zero_range: start must be a number", ({ folio }) => folio_zero_range(folio, 1n as never, 1)],
  ["folio_fill_tail: len must be an integer", ({ folio }) => folio_fill_tail(folio, 0, bytes, -1)],
  ["folio_zero_segments: a range's end must be", ({ folio }) => folio_zero_segments(folio, 0, 8, 0, 0.5)],
  ["is not a local address of byte 1", ({ folio, address }) => folio_zero_tail(folio, 1, address)],
  ["folio_release_kmap: addr must be an Address", ({ folio }) => folio_release_kmap(folio, null as never)],
  ["clear_user_highpages: npages must be an integer from 1", ({ page }) => clear_user_highpages(page, 0, 0)],
  ["clear_user_highpage: vaddr must be", ({ page }) => clear_user_highpage(page, -1n)],
  [
    "copy_from_user: from must be a UserAddress",
    ({ address }) => copy_from_user(address, address as never, 1),
  ],
  ["only one of the zones", () => alloc_page(GFP_HIGHUSER | GFP_DMA)],
  ["folio_alloc: order must be an integer from 0 to 10", () => folio_alloc(GFP_HIGHUSER, 11)],
  ["put_page: frame 0x1 is not allocated", () => put_page(pfn_to_page(1))],
  ["there is no preempt_disable() to undo", preempt_enable],
  ["msleep: ms must be an integer", () => msleep(-1)],
  ["kthread_run: fn must be a function", () => kthread_run(null as never)],
];

/** Checks that `call` throws, and that the machine is just as it was. */
async function expectRefusal(call: (props: Props) => unknown, message: string): Promise<void> {
  const foreign = await on({}, highPage);
  await on({}, async (machine) => {
    const page = pageOf(7);
    using address = kmap_local_page(page);
    const snapshot = () => [machine.stats, machine.describe(), taskCounts(), address.read(0, 16)];
    const before = snapshot();
    await expect((async () => call({ page, folio: page_folio(page), address, foreign }))()).rejects.toThrow(
      message,
    );
    expect(snapshot()).toEqual(before);
  });
}

test.each(BAD_CALLS)("%s", (message, call) => expectRefusal(call, message));

const takesArguments = Object.entries(runtime).filter(
  ([name, value]) =>
    typeof value === "function" && value.length > 0 && !/^(Highmem|Schedule|vunmap)/.test(name),
) as [string, (...args: unknown[]) => unknown][];

test.each(takesArguments)("%s refuses nulls by name", (name, fn) =>
  expectRefusal(() => fn(...Array<null>(fn.length).fill(null)), `${name}: `),
);
