import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [{ name: "a page helper, which leaves no mapping", body: "memcpy_to_page(a, 0, bytes, 64);" }],
  invalid: [
    {
      name: "an area that is kept in a global",
      language: "c",
      helpers: "static void *ring;",
      body: `
        ring = «vmap(&a, 1, VM_MAP, PAGE_KERNEL)»;
        return 0;`,
      mended: {
        body: `
          memcpy_to_page(a, 0, buf, 64);
          return 0;`,
      },
    },
  ],
};
