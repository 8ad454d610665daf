/**
 * Random correct programs that use `kmap` and `kmap_atomic`. Each gives the same bytes under every schedule, and many
 * depend on what a local mapping would take away.
 */
import fc from "fast-check";
import { indent } from "./program.js";

/** `addr` is in `page`, and `other` is a second page of the same job. */
const PLAIN = [
  "addr.writeU8(0, addr.readU8(0) + 1);",
  "memset(addr.add(1), 7, 2);",
  "bump(addr, 3);",
  "for (let at = 4; at < 6; at++) addr.writeU8(at, at);",
  "memset_page(other, 0, 9, 1);",
  "{ const inner = kmap_atomic(other); inner.writeU8(1, addr.readU8(0)); kunmap_atomic(inner); }",
];

const UNDER_ATOMIC = [
  "addr.writeU8(6, copy_from_user(addr.add(8), createUserBuffer(4), 4));",
  "addr.writeU8(7, fetchFromUser(addr));",
  "{ const cpu = smp_processor_id(); bump(addr, 5); addr.writeU8(12, Number(cpu === smp_processor_id())); }",
  "{ memcpy(scratch, addr, 4); memcpy(addr.add(12), scratch, 4); }",
  "raise_irq(() => memset_page(other, 2, 3, 1));",
];

const UNDER_KMAP = [
  "await msleep(1);",
  "await cond_resched();",
  "await pause();",
  "copy_from_user(addr.add(8), createUserBuffer(4), 4);",
  "await kthread_run(() => bump(addr, 6)).join();",
  "await schedule_work(() => bump(page_address(page)!, 7)).join();",
  "raise_irq(() => bump(addr, 12));",
  "bump(page_address(page)!, 13);",
  "{ mailbox.addr = addr; await kthread_run(() => bump(mailbox.addr!, 14)).join(); mailbox.addr = undefined; }",
  "{ const inner = await kmap(other); bump(inner, 3); kunmap(other); }",
];

interface Section {
  readonly map: (page: string) => string;
  readonly unmap: string;
  readonly body: readonly string[];
}

function sections(map: Section["map"], unmap: string, special: readonly string[]): fc.Arbitrary<Section> {
  const step = fc.oneof(
    { weight: 2, arbitrary: fc.constantFrom(...PLAIN) },
    { weight: 1, arbitrary: fc.constantFrom(...special) },
  );
  return fc.array(step, { minLength: 1, maxLength: 3 }).map((body) => ({ map, unmap, body }));
}

const SHAPES: ((section: Section) => string[])[] = [
  ({ map, unmap, body }) => [`const addr = ${map("page")};`, ...body, unmap],
  ({ map, unmap, body }) => [
    `const addr = ${map("page")};`,
    "try {",
    ...indent([...body]),
    "} finally {",
    unmap,
    "}",
  ],
  ({ map, body }) => [`using addr = ${map("page")};`, ...body],
  ({ map, unmap, body }) => [
    `const addr = ${map("page")};`,
    `if (flag) { ${unmap} return; }`,
    ...body,
    unmap,
  ],
  ({ map, unmap, body }) => [
    "let addr: Address;",
    `if (flag) addr = ${map("page")};`,
    `else addr = ${map("page")};`,
    ...body,
    unmap,
  ],
  ({ map, unmap, body }) => [
    "for (let round = 0; round < 2; round++) {",
    ...indent([`const addr = ${map("page")};`, ...body, unmap]),
    "}",
  ],
];

/** Two global mappings that end in the order in which they were made. */
const CROSSED = [
  "const addr = await kmap(page);",
  "const second = await kmap(other);",
  "memcpy(second, addr, 4);",
  "kunmap(page);",
  "bump(second, 4);",
  "kunmap(other);",
];

const anySection = fc.oneof(
  sections((page) => `kmap_atomic(${page})`, "kunmap_atomic(addr);", UNDER_ATOMIC),
  sections((page) => `await kmap(${page})`, "kunmap(page);", UNDER_KMAP),
);

const jobs = fc.oneof(
  {
    weight: 9,
    arbitrary: fc.tuple(fc.constantFrom(...SHAPES), anySection).map(([shape, section]) => shape(section)),
  },
  { weight: 1, arbitrary: fc.constant(CROSSED) },
);

/** How a job is run on two pairs of pages: in turn, in two tasks, or side by side in one. */
const CALLS: ((first: string, second: string) => string)[] = [
  (first, second) => `await ${first}; await ${second};`,
  (first, second) => `{ const task = kthread_run(() => ${first}); await ${second}; await task.join(); }`,
  (first, second) => `await Promise.all([${first}, ${second}]);`,
];

const PRELUDE = `import {
  type Address, type Page, GFP_HIGHUSER, __GFP_ZERO, alloc_page, cond_resched, copy_from_user, createUserBuffer, kmap,
  kmap_atomic, kthread_run, kunmap, kunmap_atomic, memcpy, memcpy_from_page, memset, memset_page, msleep, page_address,
  raise_irq, schedule_work, smp_processor_id,
} from "eslint-plugin-kmap/runtime";

const scratch = new Uint8Array(4);
const bump = (addr: Address, at: number) => addr.writeU8(at, addr.readU8(at) + 1);
const fetchFromUser = (addr: Address) => copy_from_user(addr.add(8), createUserBuffer(4), 4);
async function pause() {
  await msleep(1);
}
`;

export const deprecatedPrograms = fc
  .array(fc.tuple(jobs, fc.constantFrom(...CALLS)), { minLength: 1, maxLength: 3 })
  .map((list) =>
    [
      PRELUDE,
      ...list.flatMap(([lines], n) => [
        `async function job${n}(page: Page, other: Page, flag: boolean, mailbox: { addr?: Address }) {`,
        ...indent(lines),
        "}",
      ]),
      "export async function main() {",
      "  const pages = [0, 1, 2, 3].map(() => alloc_page(GFP_HIGHUSER | __GFP_ZERO)!);",
      ...list.map(
        ([, call], n) =>
          `  ${call(`job${n}(pages[0], pages[1], true, {})`, `job${n}(pages[2], pages[3], false, {})`)}`,
      ),
      "  const bytes = new Uint8Array(64);",
      "  for (let at = 0; at < 4; at++) memcpy_from_page(bytes.subarray(at * 16), pages[at], 0, 16);",
      "  return [...bytes];",
      "}\n",
    ].join("\n"),
  );
