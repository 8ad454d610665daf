import {
  GFP_HIGHUSER,
  alloc_page,
  cpu_down,
  kmap,
  kmap_local_page,
  kunmap,
  msleep,
} from "eslint-plugin-kmap/runtime";
import { expect, test } from "vitest";

const page = alloc_page(GFP_HIGHUSER)!;

test("plain: leaks", () => void kmap_local_page(page));

test("plain: is clean after a leak", () => {
  using address = kmap_local_page(page);
  expect(address.value).toBe(0xfffbb000n);
});

test("plain: swallows a violation", () => {
  expect(() => kunmap(page)).toThrow();
});

test.concurrent("plain: leaks beside a clean test", () => kmap(page).then(() => msleep(2)));

test.concurrent("plain: is clean beside a leak", () => msleep(1));

test("plain: expects a violation", () => expect(() => kunmap(page)).toViolate("no-mismatched-unmap"));

test.for([1, 2])("plain: takes a CPU down %i", () => cpu_down(1));
