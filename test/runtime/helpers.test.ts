import fc from "fast-check";
import {
  type Address,
  type Folio,
  GFP_HIGHUSER,
  GFP_KERNEL,
  type MachineOptions,
  PAGE_SIZE,
  type Page,
  clear_highpage,
  clear_highpage_kasan_tagged,
  clear_user_highpage,
  clear_user_highpages,
  clear_user_page,
  clear_user_pages,
  copy_highpage,
  copy_mc_highpage,
  copy_mc_user_highpage,
  copy_user_highpage,
  folio_alloc,
  folio_fill_tail,
  folio_page,
  folio_put,
  folio_zero_range,
  folio_zero_segment,
  folio_zero_segments,
  folio_zero_tail,
  kmap_local_folio,
  kmap_local_page,
  kunmap_local,
  memcmp,
  memcpy_folio,
  memcpy_from_file_folio,
  memcpy_from_folio,
  memcpy_from_page,
  memcpy_page,
  memcpy_to_folio,
  memcpy_to_page,
  memmove,
  memset,
  memset_page,
  memzero_page,
  vmap,
  zero_user,
  zero_user_segment,
  zero_user_segments,
} from "eslint-plugin-kmap/runtime";
import { describe, expect, test } from "vitest";
import { PRESETS, on } from "./support.js";

const SIZE = 4 * PAGE_SIZE;
const pattern = (salt: number) => Uint8Array.from({ length: SIZE }, (_, i) => ((i * salt) % 251) + 1);
const [INITIAL, SOURCE] = [pattern(7), pattern(13)];

/** A helper's input. `other` holds SOURCE, and [start, end) and [start2, end2) are ranges of a folio. */
interface Input {
  folio: Folio;
  other: Folio;
  model: Uint8Array;
  start: number;
  end: number;
  start2: number;
  end2: number;
}

/** The part of the first range that lies in its first page. */
function inPage({ folio, start, end }: Input) {
  const index = Math.min(Math.floor(start / PAGE_SIZE), 3);
  const base = index * PAGE_SIZE;
  return {
    page: folio_page(folio, index),
    index,
    base,
    offset: start - base,
    len: Math.min(end, base + PAGE_SIZE) - start,
  };
}

function expectSame(actual: Uint8Array, expected: Uint8Array): void {
  expect(Buffer.compare(actual, expected)).toBe(0);
}

function clearsPage(clear: (page: Page) => void) {
  return (input: Input) => {
    const { page, base } = inPage(input);
    clear(page);
    input.model.fill(0, base, base + PAGE_SIZE);
  };
}

function copiesPage(copy: (to: Page, from: Page) => unknown) {
  return (input: Input) => {
    const { page, base } = inPage(input);
    expect(copy(page, folio_page(input.other, 0)) ?? 0).toBe(0);
    input.model.set(SOURCE.subarray(0, PAGE_SIZE), base);
  };
}

function zeroes(zero: (folio: Folio, start: number, end: number) => void) {
  return ({ folio, model, start, end }: Input) => {
    zero(folio, start, end);
    model.fill(0, start, end);
  };
}

/** Each does one thing to the folio, and the same to the plain array. */
const HELPERS: Record<string, (input: Input) => void> = {
  memcpy_from_folio({ folio, model, start, end }) {
    const out = new Uint8Array(end - start);
    memcpy_from_folio(out, folio, start, out.length);
    expectSame(out, model.subarray(start, end));
  },
  memcpy_from_file_folio({ folio, model, start, end }) {
    const out = new Uint8Array(end - start);
    for (let done = 0; done < out.length;) {
      done += memcpy_from_file_folio(out.subarray(done), folio, 5 * SIZE + start + done, out.length - done);
    }
    expectSame(out, model.subarray(start, end));
  },
  memcpy_to_folio({ folio, model, start, end }) {
    memcpy_to_folio(folio, start, SOURCE, end - start);
    model.set(SOURCE.subarray(0, end - start), start);
  },
  memcpy_folio({ folio, other, model, start, end, start2 }) {
    const len = Math.min(end - start, SIZE - start2);
    memcpy_folio(folio, start, other, start2, len);
    model.set(SOURCE.subarray(start2, start2 + len), start);
  },
  folio_fill_tail({ folio, model, start, end }) {
    folio_fill_tail(folio, start, SOURCE, end - start);
    model.fill(0, start).set(SOURCE.subarray(0, end - start), start);
  },
  folio_zero_tail({ folio, model, start }) {
    const mappedAt = Math.min(start, SIZE - 1);
    kunmap_local(folio_zero_tail(folio, mappedAt, kmap_local_folio(folio, mappedAt)));
    model.fill(0, mappedAt);
  },
  folio_zero_segments({ folio, model, start, end, start2, end2 }) {
    folio_zero_segments(folio, start, end, start2, end2);
    model.fill(0, start, end).fill(0, start2, end2);
  },
  zero_user_segments({ folio, model, start, end, start2, end2 }) {
    zero_user_segments(folio_page(folio, 0), start2, end2, start, end);
    model.fill(0, start, end).fill(0, start2, end2);
  },
  folio_zero_segment: zeroes(folio_zero_segment),
  folio_zero_range: zeroes((folio, start, end) => folio_zero_range(folio, start, end - start)),
  zero_user_segment: zeroes((folio, start, end) => zero_user_segment(folio_page(folio, 0), start, end)),
  zero_user(input) {
    const { page, offset, len } = inPage(input);
    zero_user(page, offset, len);
    input.model.fill(0, input.start, input.start + len);
  },
  memcpy_from_page(input) {
    const { page, offset, len } = inPage(input);
    using out = kmap_local_folio(input.other, 0);
    memcpy_from_page(out, page, offset, len);
    expectSame(out.read(0, len), input.model.subarray(input.start, input.start + len));
  },
  memcpy_to_page(input) {
    const { page, offset, len } = inPage(input);
    memcpy_to_page(page, offset, SOURCE, len);
    input.model.set(SOURCE.subarray(0, len), input.start);
  },
  memcpy_page(input) {
    const { page, offset, len } = inPage(input);
    memcpy_page(page, offset, folio_page(input.other, 0), PAGE_SIZE - len, len);
    input.model.set(SOURCE.subarray(PAGE_SIZE - len, PAGE_SIZE), input.start);
  },
  memset_page(input) {
    const { page, offset, len } = inPage(input);
    memset_page(page, offset, 0xfe, len);
    input.model.fill(0xfe, input.start, input.start + len);
  },
  memzero_page(input) {
    const { page, offset, len } = inPage(input);
    memzero_page(page, offset, len);
    input.model.fill(0, input.start, input.start + len);
  },
  clear_user_highpages(input) {
    const { page, index, base } = inPage(input);
    clear_user_highpages(page, 0x8000n, 4 - index);
    input.model.fill(0, base);
  },
  clear_user_page: clearsPage((page) => {
    using address = kmap_local_page(page);
    clear_user_page(address, 0, page);
  }),
  clear_highpage: clearsPage(clear_highpage),
  clear_highpage_kasan_tagged: clearsPage(clear_highpage_kasan_tagged),
  clear_user_highpage: clearsPage((page) => clear_user_highpage(page, 0)),
  copy_highpage: copiesPage(copy_highpage),
  copy_mc_highpage: copiesPage(copy_mc_highpage),
  copy_user_highpage: copiesPage((to, from) => copy_user_highpage(to, from, 0, null)),
  copy_mc_user_highpage: copiesPage((to, from) => copy_mc_user_highpage(to, from, 0, {})),
};

/** These need the whole folio at one address. */
const VMAP_HELPERS: Record<string, (address: Address, input: Input) => void> = {
  memmove(address, { model, start, end, start2 }) {
    const len = Math.min(end - start, SIZE - start2);
    memmove(address.add(start), address.add(start2), len);
    model.copyWithin(start, start2, start2 + len);
  },
  memset(address, { model, start, end }) {
    memset(address.add(start), 0xfe, end - start);
    model.fill(0xfe, start, end);
  },
  memcmp(address, { model, start, end }) {
    const expected = Buffer.compare(model.subarray(start, end), SOURCE.subarray(0, end - start));
    expect(memcmp(address.add(start), SOURCE, end - start)).toBe(expected);
  },
  integers(address, { model, start, end }) {
    const view = new DataView(model.buffer);
    const [to, from] = [Math.min(start, SIZE - 8), Math.min(end, SIZE - 8)];
    const widths = [
      address.readU8(from),
      address.readU16(from),
      address.readU32(from),
      address.readU64(from),
    ];
    expect(widths).toEqual([
      model[from],
      view.getUint16(from, true),
      view.getUint32(from, true),
      view.getBigUint64(from, true),
    ]);
    address.writeU64(to, 0xf1f2f3f4f5f6f7f8n);
    address.writeU32(to, -2);
    address.writeU16(to, 0xa1a2);
    address.writeU8(to, 0xb1);
    model.set([0xb1, 0xa1, 0xff, 0xff, 0xf4, 0xf3, 0xf2, 0xf1], to);
  },
  clear_user_pages(address, input) {
    const { page, index, base } = inPage(input);
    clear_user_pages(address.add(base), 0, page, 4 - index);
    input.model.fill(0, base);
  },
};

const nearEdge = fc
  .tuple(fc.integer({ min: 0, max: 4 }), fc.integer({ min: -3, max: 3 }))
  .map(([page, distance]) => Math.min(Math.max(page * PAGE_SIZE + distance, 0), SIZE));
const position = fc.oneof(nearEdge, fc.integer({ min: 0, max: SIZE }));
const flags = fc.constantFrom(GFP_HIGHUSER, GFP_KERNEL);

function filledFolio(gfp: number, bytes: Uint8Array): Folio {
  const folio = folio_alloc(gfp, 2)!;
  for (let offset = 0; offset < SIZE; offset += PAGE_SIZE) {
    using address = kmap_local_folio(folio, offset);
    address.write(0, bytes.subarray(offset, offset + PAGE_SIZE));
  }
  return folio;
}

function agreesWithArray(options: MachineOptions, helper: (input: Input) => void): Promise<void> {
  const property = fc.property(
    flags,
    flags,
    position,
    position,
    position,
    position,
    (gfp, otherGfp, a, b, start2, end2) => {
      const [folio, other, model] = [
        filledFolio(gfp, INITIAL),
        filledFolio(otherGfp, SOURCE),
        INITIAL.slice(),
      ];
      helper({ folio, other, model, start: Math.min(a, b), end: Math.max(a, b), start2, end2 });
      for (let offset = 0; offset < SIZE; offset += PAGE_SIZE) {
        using address = kmap_local_folio(folio, offset);
        expectSame(address.read(0, PAGE_SIZE), model.subarray(offset, offset + PAGE_SIZE));
      }
      [folio, other].forEach(folio_put);
    },
  );
  return on(options, () => fc.assert(property, { seed: 1, numRuns: 30 }));
}

const MACHINES: MachineOptions[] = [...PRESETS.map((preset) => ({ preset })), { debug: "force-map" }];

describe.each(MACHINES)("on %j", (options) => {
  test.each(Object.entries(HELPERS))("%s agrees with a plain array", (_, helper) =>
    agreesWithArray(options, helper),
  );
});

// Without an MMU there is no vmap.
describe.each(MACHINES.filter(({ preset }) => preset !== "nommu"))("through vmap on %j", (options) => {
  test.each(Object.entries(VMAP_HELPERS))("%s agrees with a plain array", (_, helper) =>
    agreesWithArray(options, (input) => {
      using address = vmap([0, 1, 2, 3].map((n) => folio_page(input.folio, n)))!;
      helper(address, input);
    }),
  );
});
