import { relative } from "node:path";
import { describe, expect, test } from "vitest";
import { linked } from "./support.js";

const GET = "int get(void) { return 0; }\n";
const INLINE = `static inline ${GET}`;
const TREE = { "include/linux/kernel.h": "" };

/** What `get` can mean in the last of `files`: each definition's file, and its condition. */
async function meanings(files: Record<string, string>, kernel?: string): Promise<string[]> {
  const { folder, linker, last } = await linked(files, kernel);
  return linker
    .resolveAll("get", last)
    .map(({ unit, condition }) => relative(folder, unit.path) + (condition ? ` if ${condition}` : ""));
}

describe("a name means", () => {
  test("each twin under #if, with its condition", async () => {
    const twins = `#ifndef A\n${INLINE}#elif B > 1 || C\n${INLINE}#else\n${INLINE}#endif\n`;
    const header = `#ifndef GET_H\n#define GET_H\n#ifdef __KERNEL__\n${twins}#endif\n#endif\n`;
    expect(await meanings({ "get.h": header, "other.c": GET, "a.c": '#include "get.h"' })).toEqual([
      "get.h if !defined(A)",
      "get.h if defined(A) && (B > 1 || C)",
      "get.h if defined(A) && !(B > 1 || C)",
    ]);
  });

  test("a header's stub and the function that it stands in for", async () => {
    const header = `#ifdef A\nint get(void);\n#else\n${INLINE}#endif\n`;
    expect(await meanings({ "include/linux/get.h": header, "lib/get.c": GET, "fs/a.c": "" })).toEqual([
      "include/linux/get.h if !defined(A)",
      "lib/get.c",
    ]);
  });

  const architectures = {
    ...TREE,
    "include/asm-generic/get.h": INLINE,
    "arch/arm/include/asm/get.h": "#define get() 0\n",
    "arch/x86/get.c": GET,
  };

  test("each architecture's definition in common code", async () => {
    expect(await meanings({ ...architectures, "mm/a.c": "" })).toEqual(Object.keys(architectures).slice(1));
  });

  test("its own architecture's definition in an architecture", async () => {
    expect(await meanings({ ...architectures, "arch/arm/a.c": "" })).toEqual(["arch/arm/include/asm/get.h"]);
  });

  test("a weak function and all that override it, however many", async () => {
    const overrides = Array.from({ length: 30 }, (_, at) => `arch/a${at}/get.c`);
    const files = { ...TREE, ...Object.fromEntries(overrides.map((path) => [path, GET])) };
    expect(await meanings({ ...files, "mm/a.c": `__weak ${GET}` })).toEqual(["mm/a.c", ...overrides]);
  });

  test("a macro that is another name for a function", async () => {
    const files = { "include/linux/get.h": "# define get\tother\n", "mm/a.c": "" };
    expect(await meanings(files)).toEqual(["include/linux/get.h"]);
  });

  test("what a header on an unknown include path defines", async () => {
    const files = { "os/x/sys/get.h": INLINE, "os/x/get.h": INLINE, "src/a.c": "#include <sys/get.h>" };
    expect(await meanings(files)).toEqual(["os/x/sys/get.h"]);
  });

  test("what the kernel defines that a module is built against", async () => {
    const files = { "linux/include/linux/get.h": INLINE, "module/a.c": "" };
    expect(await meanings(files, "linux")).toEqual(["linux/include/linux/get.h"]);
  });
});

describe("a name does not mean the function of", () => {
  test("another program, where its own has one", async () => {
    expect(await meanings({ "one/get.c": GET, "two/get.c": GET, "two/a.c": "" })).toEqual(["two/get.c"]);
  });

  test("a file that cannot be linked with its user", async () => {
    const main = "int main(void) { }\n";
    expect(await meanings({ "b.c": GET + main, "a.c": main })).toEqual([]);
  });

  test.each([
    ["int get(struct disk *, int);", []],
    ["int get(struct card *);", []],
    ["extern int get(struct disk *other);", ["b.c"]],
  ])("another type than %s", async (prototype, expected) => {
    expect(await meanings({ "b.c": "int get(struct disk *disk) { }", "a.c": prototype })).toEqual(expected);
  });

  test("another architecture, where its own has an `include/linux`", async () => {
    const files = { ...TREE, "arch/um/include/linux/a.h": "", "arch/arm/get.c": GET, "arch/um/a.c": "" };
    expect(await meanings(files)).toEqual([]);
  });

  test("a tree within the tree", async () => {
    const files = { ...TREE, "tools/include/linux/get.h": INLINE, "tools/get.c": GET, "mm/a.c": "" };
    expect(await meanings(files)).toEqual([]);
  });
});
