import { join } from "node:path";
import { expect, test } from "vitest";
import { kmapLint } from "../support/command.js";
import { DEPRECATED_C, KEPT_C, MISORDERED_C } from "../support/samples.js";
import { type Files, workspace } from "../support/workspace.js";

const OPENS = "static inline void *open_block(struct page *page)\n{\n\treturn kmap_local_page(page);\n}\n";
const CALLER = "int first(struct page *page)\n{\n\tchar *addr = open_block(page);\n\treturn addr[0];\n}\n";

function withKernel(files: Files): string {
  const tree = [
    "Kconfig",
    "include/linux/kconfig.h",
    "arch/x86/include/asm/io.h",
    "arch/arm/include/asm/io.h",
  ];
  return workspace({
    ...Object.fromEntries(tree.map((name) => [`linux/${name}`, ""])),
    "out/Makefile": "",
    ...files,
  });
}

/** As a build in `out` calls its checker. */
function checkIn(top: string, file: string, { own = "", arch = "x86", env = {} } = {}) {
  const flags = `-D__linux__ -Wbitwise --arch=${arch} -m32 -Wp,-MMD,.a.o.d -nostdinc -I../linux/arch/${arch}/include
    -I./arch/${arch}/include/generated -I../linux/include -include ../linux/include/linux/kconfig.h -fno-common
    -pipe -c -o a.o --param=min-pagesize=0 -I ../linux/fs -DKBUILD_BASENAME="a"`;
  const args = `--kbuild ${own} ${flags}`.split(/\s+/);
  return kmapLint(join(top, "out"), [...args, join(top, file)], { env });
}

test("a mistake is a compiler's warning, and does not stop the build", async () => {
  const top = withKernel({ "linux/fs/a.c": MISORDERED_C, "linux/fs/b.c": MISORDERED_C });
  const { code, stdout, stderr } = await checkIn(top, "linux/fs/a.c");
  expect([code, stdout]).toEqual([0, ""]);
  expect(stderr.replaceAll(top, "").split("\n")).toEqual([
    expect.stringMatching(/^\/linux\/fs\/a\.c:5:2: warning: `src` is unmapped before .* \[unmap-order\]$/),
    expect.stringMatching(/^\/linux\/fs\/a\.c:3:14: note: /),
    expect.stringMatching(/^\/linux\/fs\/a\.c:4:14: note: /),
    "",
  ]);
});

test.each([
  ["a.c", "int one;\n", ""],
  ["a.c", KEPT_C, ""],
  ["a.c", DEPRECATED_C, "--quiet"],
  ["a.c", MISORDERED_C, "--rule unmap-order=off --preset=recommended"],
  ["a.S", "ret\n", ""],
])("%s with %j and `%s` is passed in silence", async (name, text, own) => {
  const top = withKernel({ [`linux/fs/${name}`]: text });
  expect(await checkIn(top, `linux/fs/${name}`, { own })).toMatchObject({ code: 0, stdout: "", stderr: "" });
});

test("a module gets the kernel's wrappers, its own folders and its own configuration", async () => {
  const top = withKernel({
    "linux/include/linux/block.h": OPENS,
    "module/kmap-lint.json": '{ "rules": { "no-deprecated": "off" } }',
    "module/core/end.c": "void end(void *addr)\n{\n\tkunmap_local(addr);\n}\n",
    "module/io/a.c": `${CALLER}${DEPRECATED_C}void second(struct page *page)\n{\n\tend(open_block(page));\n}\n`,
  });
  const { stderr } = await checkIn(top, "module/io/a.c", { env: { KBUILD_EXTMOD: join(top, "module") } });
  expect(stderr.match(/\d+:\d+: warning|\[.*\]$/gm)).toEqual(["3:15: warning", "[require-unmap]"]);
});

test("wrappers come from the architecture that is built", async () => {
  const top = withKernel({
    "linux/arch/arm/include/asm/block.h": OPENS,
    "linux/arch/x86/include/asm/block.h": OPENS.replace("kmap_local_page", "lowmem_address"),
    "linux/fs/a.c": `#include <asm/block.h>\n${CALLER}`,
  });
  expect((await checkIn(top, "linux/fs/a.c", { arch: "arm" })).stderr).toContain("[require-unmap]");
  expect((await checkIn(top, "linux/fs/a.c", { arch: "x86" })).stderr).toBe("");
});

test("the include path chooses among headers of one name", async () => {
  const top = withKernel({
    "linux/fs/near/block.h": OPENS.replace("kmap_local_page", "lowmem_address"),
    "linux/lib/far/block.h": OPENS,
    "linux/fs/a.c": `#include "block.h"\n${CALLER}`,
  });
  expect((await checkIn(top, "linux/fs/a.c", { own: "-I../linux/lib/far" })).stderr).toContain(
    "[require-unmap]",
  );
  expect((await checkIn(top, "linux/fs/a.c", { own: "-I../linux/fs/near" })).stderr).toBe("");
});

test.each([
  [{ "linux/kmap-lint.json": "{", "linux/fs/a.c": "" }, "kmap-lint.json: not valid JSON"],
  [{}, "no such file"],
])("with %j it says that the file was not checked", async (files, cause) => {
  expect(await checkIn(withKernel(files), "linux/fs/a.c")).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(new RegExp(`a\\.c:1:1: warning: not checked by kmap-lint: .*${cause}`)),
  });
});
