// The engine's budget grows with the code, so an analysis that grew faster would show up here as a skip.
import { describe, expect, test } from "vitest";
import { IMPORTS, repeat, verdicts } from "./support.js";

const LANGUAGES = [
  {
    file: "big.ts",
    wrap: (body: string) => `${IMPORTS}export function f(page, on, flags, sink) {
      let a = null, sum = 0;
      ${body}
    }`,
  },
  {
    file: "big.c",
    wrap: (body: string) =>
      `void f(struct page *page, int on, int *flags)\n{\nchar *a = NULL; int sum = 0;\n${body}\n}`,
  },
];

describe.each(LANGUAGES)("3,000 branches in $file", ({ file, wrap }) => {
  const branches = repeat(3000, (n) => `if (flags[${n}]) sum += sink(${n});`);

  test.each([
    ["a mapping under a flag that is tested again", "if (on) kunmap_local(a);", []],
    ["the flag negated", "if (!on) return; kunmap_local(a);", []],
    ["an early return", "if (sum === 7) return; if (on) kunmap_local(a);", ["f require-unmap"]],
  ])("%s", async (_, ending, expected) => {
    const body = `if (on) a = kmap_local_page(page);\n${branches}\n${ending.replace("===", "==")}`;
    expect(await verdicts(file, wrap(body))).toEqual(expected);
  });

  test("each with a mapping of its own, one of which leaks", async () => {
    const body = repeat(
      3000,
      (n) => `if (flags[${n}]) { a = kmap_local_page(page); ${n === 1500 ? "" : "kunmap_local(a);"} }`,
    );
    expect(await verdicts(file, wrap(body))).toEqual(["f require-unmap"]);
  });
});

test("a mapping is followed through 3,000 levels of wrappers", async () => {
  const chain = repeat(3000, (n) => `function get${n + 1}(page) { return get${n}(page); }`);
  const text = `${IMPORTS}export function f(page) { get3000(page); }
    ${chain}
    function get0(page) { return kmap_local_page(page); }`;
  expect(await verdicts("deep.ts", text)).toEqual(["f require-unmap"]);
});

test("constants that differ at each level of calls do not multiply the work", async () => {
  const tree = repeat(40, (n) => `function use${n + 1}(a, n) { use${n}(a, 2 * n); use${n}(a, 2 * n + 1); }`);
  const text = `${IMPORTS}function use0(a, n) { a.writeU8(0, n); }
    ${tree}
    export function f(page) { const a = kmap_local_page(page); kunmap_local(a); use40(a, 1); }`;
  expect(await verdicts("wide.ts", text)).toEqual(["f no-use-after-unmap"]);
});

test("mappings that come and go in too many combinations do not hide the leak of another", async () => {
  const maps = repeat(14, (n) => `const a${n} = flags[${n}] ? kmap_local_page(page) : null;`);
  const unmaps = repeat(14, (n) => `if (a${13 - n}) kunmap_local(a${13 - n});`);
  const text = `${IMPORTS}export async function f(page, flags) {\nawait kmap(flags.pick());\n${maps}\n${unmaps}\n}`;
  expect(await verdicts("many.ts", text)).toEqual(["f require-unmap"]);
});
