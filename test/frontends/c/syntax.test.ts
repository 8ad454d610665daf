import { describe, expect, test } from "vitest";
import { SAVED_AS } from "../../support/encodings.js";
import { check, LEAK, leaking, verdicts } from "./support.js";

describe("the kernel's dialect", () => {
  test.each([
    "char __user *to = (char __force __user *)n;",
    "u8 buffer[8] __aligned(8) = { [0 ... 3] = 1 };",
    "n = min_t(unsigned long, n, sizeof(struct thing *));",
    "struct item *item = list_first_entry(&all, struct item, link.next);",
    "typeof(*data) first = *data, *next = &first;",
    "n = offsetof(struct thing, parts[n].size);",
    'printk(KERN_ERR "line " __stringify(__LINE__) " of %" PRIu64 "\\n", n);',
    'asm volatile(ALTERNATIVE("nop", "mfence", X) : "=r" (n) : : "memory");',
    "n = (u8)-n + (n) - 1 + ((uintptr_t)&n & (MASK) & n) + (size_t)(n);",
    "n = n ?: 1;",
    "static DEFINE_RATELIMIT_STATE(limit, 5 * HZ, 10);",
    "DECLARE_BITMAP(bits, 64) = { 0 };",
    "ASSERTCMP(n, ==, 0);",
    "int (*compare)(const struct a *, void *) = pick(); (*compare)(NULL, data);",
    "struct { int a; } pair = { 1 }; use((struct wrap){ .a = pair.a });",
    "hlist_for_each_entry(item, &all, link) if (n) continue; else break;",
    "guard(mutex)(&lock);",
    "goto end; end:",
    "#define LOCAL 3\n\tn = LOCAL;\n#undef LOCAL",
    "done:\n#ifdef A\n\tn++;\n#elif B > 2\n\tn--;\n#endif",
    "use(1,\n#ifdef A\n\t2\n#else\n\t3\n#endif\n\t);",
    "/* } */ use(\"}\", '}'); // {",
  ])("%s", async (statements) => {
    expect(await verdicts({ "a.c": leaking(statements) })).toEqual(LEAK);
  });

  test.each([
    "static noinline __printf(1, 2) void *__must_check f(struct page *page) __acquires(lock)",
    "EXPORT_THING(other)\nstruct thing *\nf (struct page *page)",
    "#ifdef A\nint f(struct page *page, int n)\n#else\nint f(struct page *page)\n#endif",
  ])("the head %j", async (head) => {
    expect(await verdicts({ "a.c": `${head}\n{\n\tkmap_local_page (page);\n}\n` })).toEqual(LEAK);
  });
});

test.each(Object.entries(SAVED_AS))("a file in a folder, saved as %s", async (_, save) => {
  const text = `#define MAP(p) \\\n\tkmap_local_page(p)\nvoid f(struct page *p)\n{\n#ifdef A\n\t/* é */ MAP(p);\n#endif\n}\n`;
  const { findings } = await check({ "a.c": save(text) });
  expect(findings).toMatchObject([{ rule: "require-unmap", line: 6, column: 10, endColumn: 16 }]);
});

describe("what cannot be analysed is named", () => {
  test.each([
    ["a syntax error", leaking("n = = 1;"), "f skipped: it does not parse near line 4"],
    ["a missing label", leaking("goto nowhere;"), "f skipped: it has no label `nowhere`"],
    [
      "a mapping macro that opens a block",
      "#define MAP(x) { kmap(x)\nvoid f(void) { MAP(page); }",
      "f skipped: the macro `MAP` maps or unmaps, and cannot be expanded here",
    ],
    [
      "an old-style definition",
      "f(page) struct page *page; { kmap(page); }",
      "<top level> skipped: it maps or unmaps outside any function that could be made out",
    ],
    [
      "deep nesting",
      leaking(`n = ${"n + ".repeat(5000)} 1;`),
      "f skipped: it nests deeper than the limit of 400 levels",
    ],
    [
      "macros that double at each step",
      Array.from({ length: 40 }, (_, at) => `#define M${at} (M${at + 1} + M${at + 1})\n`).join("") +
        leaking("n = M0;"),
      "f skipped: it expands to more than the limit of 200000 nodes",
    ],
    [
      "a macro that doubles its argument",
      `#define TWICE(x) (x + x)\n${leaking(`n = ${"TWICE(".repeat(40)}n${")".repeat(40)};`)}`,
      "f skipped: it expands to more than the limit of 200000 nodes",
    ],
  ])("%s", async (_, text, verdict) => {
    expect(await verdicts({ "a.c": text })).toEqual([verdict]);
  });

  test.each([
    ["int f(void)\n{\n\tif (1) {\n}\n", "a.c: line 2: `{` is never closed"],
    ["int f(void) { }\n}\n", "a.c: line 2: `}` closes nothing"],
    ["int n;\n/* to do", "a.c: line 2: comment is never closed"],
  ])("a named file with %j", async (text, verdict) => {
    expect(await verdicts({ "a.c": text }, { paths: ["a.c"] })).toEqual([verdict]);
  });
});

test.each([
  ["one after another", "\n\t"],
  ["in one chain", " else "],
])("3,000 ifs %s", async (_, separator) => {
  const ifs = Array.from({ length: 3000 }, (_, at) => `if (ask(${at})) use(data);`);
  expect(await verdicts({ "a.c": leaking(ifs.join(separator)) })).toEqual(LEAK);
});
