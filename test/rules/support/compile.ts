import { spawnSync } from "node:child_process";
import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "../../support/workspace.js";

/** The compiler's complaints about each of `texts`. An import or variable that is not used counts. */
export function typeErrors(texts: readonly string[]): string[] {
  const files = new Map(texts.map((text, index) => [join(ROOT, `edited-${index}.ts`), text]));
  const options: ts.CompilerOptions = {
    strict: true,
    noUnusedLocals: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ESNext,
    lib: ["lib.esnext.d.ts"],
    types: ["node"],
    typeRoots: [join(ROOT, "node_modules/@types")],
    paths: { "eslint-plugin-kmap/runtime": [join(ROOT, "src/runtime/index.ts")] },
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...files.keys()], options, host);
  return [...files].flatMap(([path, text]) => {
    const file = program.getSourceFile(path);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ messageText }) => `${ts.flattenDiagnosticMessageText(messageText, "\n")}\n${text}`,
    );
  });
}

export const HAS_C_COMPILER = spawnSync("cc", ["--version"]).status === 0;

/** Just enough of the kernel's declarations for the C cases. */
const HIGHMEM_H = `
#include <string.h>
#include <errno.h>
#define PAGE_SIZE 4096UL
typedef unsigned char u8;
typedef unsigned int u32;
struct page;
struct folio;
void *kmap(struct page *), *kmap_atomic(struct page *), *kmap_local_page(struct page *);
void *kmap_local_folio(struct folio *, size_t);
void kunmap(struct page *), kunmap_atomic(const void *), kunmap_local(const void *);
void preempt_disable(void), preempt_enable(void), pagefault_disable(void), pagefault_enable(void);
void flush_dcache_page(struct page *);
void memcpy_to_page(struct page *, size_t, const char *, size_t);
void memcpy_from_page(char *, struct page *, size_t, size_t);
void memcpy_page(struct page *, size_t, struct page *, size_t, size_t);
void memzero_page(struct page *, size_t, size_t);
void memcpy_from_folio(char *, struct folio *, size_t, size_t);
`;

export function cErrors(text: string): string {
  const input = text.replace("#include <linux/highmem.h>", HIGHMEM_H);
  return spawnSync("cc", ["-fsyntax-only", "-Wall", "-xc", "-"], { input, encoding: "utf8" }).stderr;
}
