import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "a page from elsewhere",
      body: "return page_address(a);",
    },
    {
      name: "under `kmap`",
      body: `
        const page = alloc_page(GFP_HIGHUSER)!;
        await kmap(page);
        page_address(page)!.writeU8(0, 1);
        kunmap(page);`,
    },
  ],
  invalid: [
    {
      name: "a highmem page",
      body: `
        const page = alloc_page(GFP_HIGHUSER)!;
        «page_address(page)»!.writeU8(0, 1);`,
      mended: {
        body: `
          const page = alloc_page(GFP_HIGHUSER)!;
          const addr = kmap_local_page(page);
          addr.writeU8(0, 1);
          kunmap_local(addr);`,
      },
    },
    {
      name: "a highmem page",
      language: "c",
      body: `
        struct page *page = alloc_page(GFP_KERNEL | __GFP_HIGHMEM);

        memset(«page_address(page)», 0, 8);
        return 0;`,
      mended: {
        body: `
          struct page *page = alloc_page(GFP_KERNEL);

          memset(page_address(page), 0, 8);
          return 0;`,
      },
    },
  ],
};
