/** Small programs with known findings, for tests of what surrounds the analysis. */

export const IMPORT =
  'import { kmap_atomic, kmap_local_page, kunmap_atomic, kunmap_local } from "eslint-plugin-kmap/runtime";\n';

/** One `unmap-order` error, on the function's fourth line. */
export function misordered(name = "copy"): string {
  return `export function ${name}(from, to) {
  const src = kmap_local_page(from);
  const dst = kmap_local_page(to);
  kunmap_local(src);
  kunmap_local(dst);
}
`;
}

/** One `require-unmap` error, on the function's second line. */
export function leaking(name = "peek"): string {
  return `export function ${name}(page) {
  const addr = kmap_local_page(page);
  return addr.readU8(0);
}
`;
}

/** One `no-deprecated` warning with a fix, on the function's second line. */
export function deprecated(name = "clear"): string {
  return `export function ${name}(page) {
  const addr = kmap_atomic(page);
  addr.writeU8(0, 0);
  kunmap_atomic(addr);
}
`;
}

export const MISORDERED = IMPORT + misordered();
export const LEAKING = IMPORT + leaking();
export const DEPRECATED = IMPORT + deprecated();
export const CLEAN = `${IMPORT}export function touch(page) {\n  kunmap_local(kmap_local_page(page));\n}\n`;

/** One `unmap-order` error, on line 5. */
export const MISORDERED_C = `void copy(struct page *from, struct page *to)
{
	void *src = kmap_local_page(from);
	void *dst = kmap_local_page(to);
	kunmap_local(src);
	kunmap_local(dst);
}
`;

export const DEPRECATED_C = `void clear(struct page *page)
{
	void *addr = kmap_atomic(page);

	memset(addr, 0, 8);
	kunmap_atomic(addr);
}
`;

/** No finding, and one mapping that stays unverified, on line 4. */
export const KEPT_C = `static void *ring;
int start(struct page **pages)
{
	ring = vmap(pages, 4, VM_MAP, PAGE_KERNEL);
	return ring ? 0 : -ENOMEM;
}
`;

/** A caller that never mentions kmap, and leaks on line 3 with `MAPPING_HELPER` as `helper.ts`. */
export const CALLER = `import { open } from "./helper.js";
export function first(page) {
  const addr = open(page);
  return addr.readU8(0);
}
`;
export const MAPPING_HELPER = `${IMPORT}export const open = (page) => kmap_local_page(page);\n`;
export const PLAIN_HELPER = "export const open = (page) => page.view;\n";

/** A function that takes more steps than the engine allows it. */
export function tooLarge(): string {
  const slots = Array.from({ length: 5 }, (_, slot) => slot);
  return [
    `${IMPORT}export function huge(page, flags) {`,
    ...slots.map((slot) => `  const a${slot} = flags.f${slot} ? kmap_local_page(page) : null;`),
    `  ${"flags.poll(); ".repeat(100).trim()}`,
    ...slots.toReversed().map((slot) => `  if (a${slot}) kunmap_local(a${slot});`),
    "}\n",
  ].join("\n");
}
