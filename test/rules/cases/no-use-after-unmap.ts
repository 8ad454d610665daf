import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "a value read before the unmap",
      body: `
        const addr = kmap_local_page(a);
        const first = addr.readU8(0);
        kunmap_local(addr);
        return first;`,
    },
  ],
  invalid: [
    {
      name: "a use",
      body: `
        const addr = kmap_local_page(a);
        kunmap_local(addr);
        «addr.writeU8(0, 1)»;`,
      mended: {
        body: `
          const addr = kmap_local_page(a);
          addr.writeU8(0, 1);
          kunmap_local(addr);`,
      },
    },
    {
      name: "a derived address, after the end of a `using` scope",
      body: `
        let field: Address;
        {
          using addr = kmap_local_page(a);
          field = addr.add(8);
        }
        return «field.readU8(0)»;`,
      mended: {
        body: `
          using addr = kmap_local_page(a);
          return addr.add(8).readU8(0);`,
      },
    },
    {
      name: "a second unmap",
      body: `
        const addr = kmap_local_page(a);
        if (flag) kunmap_local(addr);
        «kunmap_local(addr)»;`,
      mended: {
        body: `
          const addr = kmap_local_page(a);
          kunmap_local(addr);`,
      },
    },
    {
      name: "an unmap as well as `using`",
      body: `
        using «addr = kmap_local_page(a)»;
        kunmap_local(addr);`,
      mended: {
        body: `
          using addr = kmap_local_page(a);
          addr.writeU8(0, 1);`,
      },
    },
    {
      name: "a helper unmaps",
      helpers: "const finish = (addr: Address) => kunmap_local(addr);",
      body: `
        const header = kmap_local_page(a);
        finish(header);
        return «header.readU8(0)»;`,
      mended: {
        body: `
          const header = kmap_local_page(a);
          const first = header.readU8(0);
          finish(header);
          return first;`,
      },
    },
    {
      name: "a returned pointer",
      language: "c",
      helpers: `
        static char *name_of(struct page *page)
        {
          char *addr = kmap_local_page(page);

          kunmap_local(addr);
          «return addr + 8;»
        }`,
      body: "return !name_of(a);",
      mended: {
        helpers: `
          static char *name_of(struct page *page)
          {
            char *addr = kmap_local_page(page);

            return addr + 8;
          }`,
        body: `
          kunmap_local(name_of(a));
          return 0;`,
      },
    },
  ],
};
