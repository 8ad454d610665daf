import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "any address within the page",
      body: `
        const addr = kmap_local_page(a);
        kunmap_local(addr.add(PAGE_SIZE - 1));`,
    },
  ],
  invalid: [
    {
      name: "the atomic unmap for a local mapping",
      body: `
        const addr = kmap_local_page(a);
        addr.writeU8(0, 1);
        «kunmap_atomic(addr.add(4))»;`,
      edits: 1,
    },
    {
      name: "`kunmap` for a local mapping",
      body: `
        const addr = kmap_local_page(a);
        addr.writeU8(0, 1);
        «kunmap(a)»;`,
      edits: 1,
    },
    {
      name: "the local unmap for `kmap`",
      body: `
        const addr = await kmap(a);
        addr.writeU8(0, 1);
        «kunmap_local(addr)»;`,
      edits: 1,
    },
    {
      name: "a page for an address",
      body: `
        const addr = kmap_local_page(a);
        addr.writeU8(0, 1);
        «kunmap_local(a as never)»;`,
      edits: 1,
    },
    {
      name: "an address for a page",
      body: `
        const addr = await kmap(a);
        addr.writeU8(0, 1);
        «kunmap(addr as never)»;`,
      edits: 1,
    },
    {
      name: "the variable for the page has moved on",
      body: `
        let page = a;
        const addr = await kmap(page);
        page = b;
        «kunmap(addr as never)»;`,
      mended: {
        body: `
          await kmap(a);
          kunmap(a);`,
      },
    },
    {
      name: "past the page",
      body: `
        const addr = kmap_local_page(a);
        const end = addr.add(PAGE_SIZE);
        addr.writeU8(0, Number(end.value - addr.value > 0));
        «kunmap_local(addr.add(PAGE_SIZE))»;`,
      edits: 1,
    },
    {
      name: "a cursor that has left the page",
      body: `
        let cursor = kmap_local_page(a);
        cursor = cursor.add(PAGE_SIZE);
        «kunmap_local(cursor)»;`,
      mended: {
        body: `
          const addr = kmap_local_page(a);
          let cursor = addr;
          cursor = cursor.add(PAGE_SIZE);
          kunmap_local(addr);`,
      },
    },
    {
      name: "a helper picks the wrong field, and has no name for the page",
      helpers: "const close = (view: { page: Page; base: Address }) => «kunmap(view.base as never)»;",
      body: "close({ page: a, base: await kmap(a) });",
      mended: {
        helpers: "const close = (view: { page: Page; base: Address }) => kunmap(view.page);",
        body: "close({ page: a, base: await kmap(a) });",
      },
    },
    {
      name: "in a helper",
      helpers: "const finish = (addr: Address) => kunmap_atomic(addr);",
      body: "«finish(kmap_local_page(a))»;",
      mended: {
        helpers: "const finish = (addr: Address) => kunmap_local(addr);",
        body: "finish(kmap_local_page(a));",
      },
    },
    {
      name: "the address of the pointer",
      language: "c",
      body: `
        char *addr = kmap_local_page(a);

        addr[0] = 1;
        «kunmap_local(&addr)»;
        return 0;`,
      edits: 1,
    },
    {
      name: "another page",
      language: "c",
      body: `
        char *addr = kmap(a);

        addr[0] = 1;
        «kunmap(b)»;
        return 0;`,
      edits: 1,
    },
    {
      name: "null on the path that does not map",
      language: "c",
      body: `
        char *addr = NULL;

        if (flag)
          addr = kmap_local_page(a);
        «kunmap_local(addr)»;
        return 0;`,
      mended: {
        body: `
          char *addr = NULL;

          if (flag)
            addr = kmap_local_page(a);
          if (flag)
            kunmap_local(addr);
          return 0;`,
      },
    },
  ],
};
