import { expect, test } from "vitest";
import { check } from "./support.js";

const TREE = { "include/linux/kernel.h": "" };
const PAGE_TABLES = {
  "include/linux/pgtable.h": `#define pte_offset_map(dir, at) ({ pte_t *__pte = kmap_atomic(dir); __pte; })
#define pte_unmap(pte) kunmap_atomic(pte)`,
};
const dropping = (call: string): string => `void f(struct page *page)\n{\n\tchar *entry = ${call};\n}\n`;

test("a page table is to be unmapped by its own partner, under the user's name for it", async () => {
  const files = { ...PAGE_TABLES, "arch/s390/a.c": dropping("pte_offset_map(page, 0)") };
  const { findings } = await check(files, { rules: {} });
  expect(findings).toHaveLength(1);
  expect(findings[0]?.message).toMatch(/^`entry` is still mapped/);
  expect(findings[0]?.help).toMatch(/^call `pte_unmap` /);
  expect(findings[0]?.notes.at(-1)?.message).toBe(
    "a page table is mapped only under `CONFIG_HIGHPTE`, which s390 does not have",
  );
});

test("a wrapper's partner is its opposite, and its own variable is not named", async () => {
  const wrappers = `void view_map(struct view *own, struct page *page) { own->secret = kmap_local_page(page); }
void view_unmap(struct view *own) { kunmap_local(own->secret); }`;
  const user = "void f(struct page *page)\n{\n\tstruct view view;\n\tview_map(&view, page);\n}\n";
  const [finding] = (await check({ "view.c": wrappers, "a.c": user })).findings;
  expect(finding?.help).toMatch(/^call `view_unmap` /);
  expect(JSON.stringify(finding)).not.toContain("secret");
});

test.each([
  ["loongarch", true],
  ["arm", false],
])("whether a wrong order cannot show on %s", async (architecture, isSaid) => {
  const text = `void f(struct page *p) { void *a = kmap_local_page(p), *b = kmap_local_page(p); kunmap_local(a); kunmap_local(b); }`;
  const [finding] = (await check({ ...TREE, [`arch/${architecture}/a.c`]: text })).findings;
  expect(finding?.notes.some(({ message }) => message.includes("cannot show"))).toBe(isSaid);
});
