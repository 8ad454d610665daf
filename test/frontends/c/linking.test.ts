import { describe, expect, test } from "vitest";
import { LEAK, verdicts } from "./support.js";

const maps = (head: string, call = "kmap_local_page"): string =>
  `${head}(struct page *page)\n{\n\treturn ${call}(page);\n}\n`;
const dropsResultOf = (name: string): string => `void f(struct page *page)\n{\n\t${name}(page);\n}\n`;
const TREE = { "include/linux/kernel.h": "" };

describe("a wrapper is found", () => {
  test("in another subsystem of the tree", async () => {
    const files = { ...TREE, "lib/get.c": maps("void *get"), "fs/a/user.c": dropsResultOf("get") };
    expect(await verdicts(files)).toEqual(LEAK);
    expect(await verdicts(files, { paths: ["fs/a/user.c"] })).toEqual(LEAK);
  });

  test("through a chain of files beside the one that is named", async () => {
    const files = {
      "first.c": maps("void *first"),
      "second.c": maps("void *second", "first"),
      "user.c": dropsResultOf("second"),
      "other.c": "void g(struct page *page) { kmap_local_page(page); }",
    };
    expect(await verdicts(files, { paths: ["user.c"] })).toEqual(LEAK);
  });

  test.each(["fs/a", "fs/a/user.c"])("in a header of the tree around %s", async (path) => {
    const files = {
      "include/linux/get.h": maps("static inline void *get"),
      "fs/a/local.h": "#include <linux/get.h>\n",
      "fs/a/user.c": `#include "local.h"\n${dropsResultOf("get")}`,
    };
    expect(await verdicts(files, { paths: [path] })).toEqual(LEAK);
  });

  test("in the tree around a large folder", async () => {
    const filler = Object.fromEntries(Array.from({ length: 250 }, (_, at) => [`fs/${at}.c`, ""]));
    const files = {
      ...filler,
      "include/linux/get.h": maps("static void *get"),
      "fs/a.c": dropsResultOf("get"),
    };
    expect(await verdicts(files, { paths: ["fs"] })).toEqual(LEAK);
  });

  test("under a name that a header gives to the API", async () => {
    const files = {
      "a.h": "#define get kmap_local_page\n",
      "a.c": `#include "a.h"\n${dropsResultOf("get")}`,
    };
    expect(await verdicts(files)).toEqual(LEAK);
  });

  test("as a cleanup class of the tree, which is all that its user names", async () => {
    const files = {
      "include/linux/view.h": "DEFINE_CLASS(view, void *, barrier(), kmap_local_page(p), struct page *p)\n",
      "fs/a.c": "void f(struct page *page)\n{\n\tCLASS(view, data)(page);\n}\n",
    };
    expect(await verdicts(files)).toEqual(LEAK);
  });

  test("at the end of a long chain", async () => {
    const chain = Array.from({ length: 200 }, (_, at) => maps(`static void *get${at + 1}`, `get${at}`));
    const text = maps("static void *get0") + chain.join("") + dropsResultOf("get200");
    expect(await verdicts({ "a.c": text })).toEqual(LEAK);
  });

  test("by a caller that was analysed before the wrapper was known", async () => {
    const user =
      "void f(struct page *page) { void *own = kmap_local_page(page); outer(page); kunmap_local(own); }";
    const files = { "a.c": user, "b.c": maps("void *outer", "inner"), "c.c": maps("void *inner") };
    expect(await verdicts(files)).toContain("f require-unmap");
  });
});

test("a twin that unmaps goes with the twin that maps", async () => {
  const files = {
    "linux/view.c": `void open(struct view *v) { v->at = kmap_local_page(v->page); }
void close(struct view *v) { kunmap_local(v->at); }`,
    "other/view.c": "void open(struct view *v) { }\nvoid close(struct view *v) { }",
    "common/a.c": "void f(void) { struct view v; open(&v); close(&v); }",
  };
  expect(await verdicts(files)).toEqual([]);
});

describe("a name does not mean", () => {
  test("a static function of another file", async () => {
    expect(await verdicts({ "a.c": maps("static void *get"), "b.c": dropsResultOf("get") })).toEqual([]);
  });

  test("a function of a header that the file does not include", async () => {
    const files = {
      "mapped.h": maps("static inline void *get"),
      "direct.h": maps("static inline void *get", "page_address"),
      "a.c": `#include "direct.h"\n${dropsResultOf("get")}`,
    };
    expect(await verdicts(files)).toEqual([]);
  });

  test("the wrapper of one architecture, where others have a function that does not map", async () => {
    const files = {
      ...TREE,
      "arch/arm/get.c": maps("void *get"),
      "arch/x86/get.c": maps("void *get", "page_address"),
      "arch/arm/user.c": dropsResultOf("get"),
      "mm/user.c": dropsResultOf("get").replace("void f", "void generic"),
    };
    expect(await verdicts(files)).toEqual(LEAK);
  });
});

test("the tree's definition of a common wrapper comes before the built-in one", async () => {
  const user = "void f(struct page *page) { void *data = bvec_kmap_local(page); kunmap_atomic(data); }";
  const header = maps("static inline void *bvec_kmap_local", "kmap_atomic");
  expect(await verdicts({ "fs/a.c": user }, { paths: ["fs/a.c"] })).toEqual(["f no-mismatched-unmap"]);
  expect(await verdicts({ "fs/a.c": user, "include/linux/bvec.h": header }, { paths: ["fs/a.c"] })).toEqual(
    [],
  );
});

test("behavesLike speaks only for a function without a body", async () => {
  const options = { behavesLike: { get: "kmap_local_page" } };
  expect(await verdicts({ "a.c": dropsResultOf("get") }, options)).toEqual(LEAK);
  const defined = maps("void *get", "page_address") + dropsResultOf("get");
  expect(await verdicts({ "a.c": defined }, options)).toEqual([]);
});

test("the API's own definitions are not checked as its users", async () => {
  const text = "void *kmap_atomic(struct page *page) { kmap_local_page(page); return page_address(page); }";
  expect(await verdicts({ "highmem.h": text })).toEqual([]);
});
