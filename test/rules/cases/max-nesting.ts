import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "as many as `max`",
      options: { max: 2 },
      body: `
        using x = kmap_local_page(a);
        using y = kmap_local_page(b);
        memcpy(x, y, 8);`,
    },
  ],
  invalid: [
    {
      name: "one more than `max`",
      options: { max: 2 },
      body: `
        using x = kmap_local_page(a);
        using y = kmap_local_page(b);
        using z = «kmap_local_page(c)»;`,
      mended: {
        body: `
          using x = kmap_local_page(a);
          {
            using y = kmap_local_page(b);
          }
          using z = kmap_local_page(c);`,
      },
    },
    {
      name: "a page helper takes slots too",
      options: { max: 2 },
      body: `
        using x = kmap_local_page(a);
        «copy_highpage(b, c)»;`,
      mended: {
        body: `
          kunmap_local(kmap_local_page(a));
          copy_highpage(b, c);`,
      },
    },
    {
      name: "a loop",
      body: `
        const addrs: Address[] = [];
        for (let i = 0; i < 64; i++) addrs.push(«kmap_local_page(folio_page(folio, i))»);
        while (addrs.length > 0) kunmap_local(addrs.pop()!);`,
      mended: {
        body: "for (let i = 0; i < 64; i++) kunmap_local(kmap_local_page(folio_page(folio, i)));",
      },
    },
    {
      name: "recursion",
      language: "c",
      helpers: `
        struct page *child_of(void *table);
        static void walk(struct page *page)
        {
          void *table = «kmap_local_page(page)»;
          struct page *child = child_of(table);

          if (child)
            walk(child);
          kunmap_local(table);
        }`,
      body: `
        walk(a);
        return 0;`,
      mended: {
        helpers: `
          struct page *child_of(void *table);
          static void walk(struct page *page)
          {
            void *table = kmap_local_page(page);
            struct page *child = child_of(table);

            kunmap_local(table);
            if (child)
              walk(child);
          }`,
        body: `
          walk(a);
          return 0;`,
      },
    },
  ],
};
