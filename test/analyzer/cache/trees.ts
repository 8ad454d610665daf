// Small kernel trees in which few names are defined in many ways, so that an edit bears on other files.
import fc from "fast-check";

export const PATHS = [
  "include/linux/helper.h",
  "include/linux/local.h",
  "arch/x86/include/asm/local.h",
  "arch/x86/mm/init.c",
  "arch/arm/mm/init.c",
  "lib/helper.c",
  "mm/core.c",
  "fs/a/local.h",
  "fs/a/inner.h",
  "fs/a/one.c",
  "fs/a/two.c",
  "fs/b/local.h",
  "fs/b/three.c",
];

export const SCAFFOLD = { Kconfig: "", "arch/Kconfig": "", "include/linux/kconfig.h": "/* empty */\n" };

const routine = (head: string, ...bodies: string[]): string[] =>
  bodies.map((body) => `${head}\n{\n\t${body.replaceAll("; ", ";\n\t")}\n}\n`);

/** Each name with its possible definitions. */
const DEFINITIONS: string[][] = [
  [
    ...routine(
      "void *get(struct page *p)",
      "return kmap_local_page(p);",
      "return kmap_atomic(p);",
      "return lookup(p);",
    ),
    "#define get(p) kmap_local_page(p)\n",
  ],
  [
    ...routine("void put(void *a)", "kunmap_local(a);", "kunmap_atomic(a);", "note(a);"),
    "#define put(a) kunmap_local(a)\n",
  ],
  [...routine("void *outer(struct page *p)", "return get(p);", "return 0;"), "#define outer(p) get(p)\n"],
  routine("void *outermost(struct page *p)", "return outer(p);", "put(outer(p)); return 0;"),
  [
    ...routine("void note(void *a)", "kept = a;", "deep();", "put(a);", "return;"),
    "#define note(a) if (!(a)) return\n",
  ],
  routine("void deep(void)", "msleep(1);", "return;"),
  routine("void *run(void *data)", "return get(data);"),
  routine("irqreturn_t on_irq(int irq, void *p)", "kmap(p); kunmap(p); return 0;"),
  routine("void probe(void)", 'request_irq(1, on_irq, 0, "x", 0);', "return;"),
  ["#define LENGTH 8192\n", "#define LENGTH 16\n"],
  ["struct box {\n\tchar bytes[8];\n};\n", "struct box {\n\tchar *bytes;\n};\n"],
  ['#include "local.h"\n', '#include "inner.h"\n', "#include <local.h>\n", "#include <linux/helper.h>\n"],
  routine(
    "void USER(struct page *p)",
    "void *a = get(p); note(a); put(a);",
    "void *a = outer(p); put(a);",
    "void *a = outermost(p); note(a);",
    "void *a = kmap_atomic(p); deep(); kunmap_atomic(a);",
    "void *a = kmap_local_page(p); note(a); memset(a, 0, LENGTH); kunmap_local(a);",
    "struct box *b = kmap_local_page(p); char *c = b->bytes; kunmap_local(b); *c = 0;",
    "note(page_address(alloc_page(GFP_HIGHUSER)));",
  ),
];

export interface Piece {
  readonly name: number;
  readonly text: string;
  readonly isStatic: boolean;
}

const pieceOf = (name: number): fc.Arbitrary<Piece> =>
  fc.record({
    name: fc.constant(name),
    text: fc.constantFrom(...(DEFINITIONS[name] ?? [])),
    isStatic: fc.constantFrom(false, false, false, true),
  });

export const piece = fc.oneof(
  ...DEFINITIONS.map((_, name) => ({
    arbitrary: pieceOf(name),
    weight: name >= DEFINITIONS.length - 2 ? 3 : 1,
  })),
);

export const pieces = fc.uniqueArray(piece, { maxLength: 4, selector: ({ name }) => name });

export function textOf(path: string, parts: readonly Piece[]): string {
  const written = parts.map(({ text, isStatic }) => {
    const isPrivate = /^(?:void|irq)/.test(text) && (isStatic || path.endsWith(".h"));
    return (isPrivate ? "static " : "") + text.replace("USER", path.replace(/\W/g, "_"));
  });
  return `/* ${parts.length} parts */\n${written.join("\n")}`;
}
