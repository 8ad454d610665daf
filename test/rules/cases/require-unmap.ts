import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "`using` covers every way out",
      body: `
        using addr = kmap_local_page(a);
        if (flag) throw new Error("no");
        return addr.readU8(0);`,
    },
    {
      name: "the caller gets the address",
      body: "return kmap_local_page(a);",
    },
    {
      name: "unseen code is taken not to throw",
      helpers: "declare function parse(addr: Address): void;",
      body: `
        const addr = kmap_local_page(a);
        parse(addr);
        kunmap_local(addr);`,
    },
  ],
  invalid: [
    {
      name: "an early return without braces",
      body: `
        const addr = «kmap_local_page(a)»;
        if (flag) return -1;
        addr.writeU8(0, 1);
        kunmap_local(addr);
        return 0;`,
      edits: 2,
    },
    {
      name: "several ways out, and an `else`",
      body: `
        const addr = «kmap_local_page(a)»;
        if (flag)
          throw new RangeError(\`bad: \${flag}\`);
        else if (addr.readU8(0) === 0) {
          return;
        }
        addr.writeU8(0, 1);
        kunmap_local(addr);`,
      edits: 2,
    },
    {
      name: "no unmap at all, nor its import",
      body: `
        const addr = «kmap_local_page(a)»;
        addr.writeU8(0, 1);`,
      edits: 2,
    },
    {
      name: "a `kmap` mapping is unmapped by its page",
      body: `
        const addr = await «kmap(a)»;
        if (flag) { addr.writeU8(0, 1); return; }
        kunmap(a);`,
      edits: 2,
    },
    {
      name: "the result reads the page, so only `using` will do",
      body: `
        const addr = «kmap_local_page(a)»;
        return addr.readU32(8);`,
      edits: 1,
    },
    {
      name: "`using` would hold the mapping across a later `await`",
      body: `
        const addr = «kmap_local_page(a)»;
        if (flag) return;
        addr.writeU8(0, 1);
        kunmap_local(addr);
        await Promise.resolve();`,
      edits: 1,
    },
    {
      name: "a `catch` that other paths reach too",
      body: `
        try {
          if (bytes.length === 0) throw new Error("empty");
          const addr = «kmap_local_page(a)»;
          if (flag) throw new Error("no");
          kunmap_local(addr);
          put_page(a);
        } catch {
          return -1;
        }`,
      mended: {
        body: `
          try {
            if (bytes.length === 0) throw new Error("empty");
            const addr = kmap_local_page(a);
            try {
              if (flag) throw new Error("no");
            } finally {
              kunmap_local(addr);
            }
            put_page(a);
          } catch {
            return -1;
          }`,
      },
    },
    {
      name: "a constant is made anew in each round",
      body: `
        for (const page of [a, b]) {
          const addr = «kmap_local_page(page)»;
          if (addr.readU8(0)) kunmap_local(addr);
        }`,
      mended: {
        body: `
          for (const page of [a, b]) {
            const addr = kmap_local_page(page);
            kunmap_local(addr);
          }`,
      },
    },
    {
      name: "the address is overwritten",
      body: `
        let addr = «kmap_local_page(a)»;
        addr = kmap_local_page(b);
        kunmap_local(addr);`,
      mended: {
        body: `
          let addr = kmap_local_page(a);
          kunmap_local(addr);
          addr = kmap_local_page(b);
          kunmap_local(addr);`,
      },
    },
    {
      name: "the address is never stored",
      body: "memset(«kmap_local_page(a)», 0, 8);",
      mended: {
        body: `
          const addr = kmap_local_page(a);
          memset(addr, 0, 8);
          kunmap_local(addr);`,
      },
    },
    {
      name: "a helper maps",
      helpers: "const open = (page: Page) => kmap_local_page(page);",
      body: `
        const addr = «open(a)»;
        return addr.readU8(0);`,
      mended: {
        body: `
          const addr = open(a);
          try {
            return addr.readU8(0);
          } finally {
            kunmap_local(addr);
          }`,
      },
    },
    {
      name: "unseen code may throw, with `assumeCallsThrow`",
      options: { assumeCallsThrow: true },
      helpers: 'const parse = Reflect.get(Array, "of");',
      body: `
        const addr = «kmap_local_page(a)»;
        parse(addr);
        kunmap_local(addr);`,
      edits: 1,
    },
    {
      name: "an early return without braces",
      language: "c",
      body: `
        char *addr = «kmap_local_page(a)»;

        if (flag)
          return -EINVAL; /* too late */
        addr[0] = 1;
        kunmap_local(addr);
        return 0;`,
      edits: 1,
    },
    {
      name: "an address kept as an integer",
      language: "c",
      body: `
        unsigned long addr = (unsigned long)«kmap_atomic(a)»;

        if (flag) {
          buf[0] = 0;
          return -EIO;
        }
        kunmap_atomic((void *)addr);
        return 0;`,
      edits: 1,
    },
    {
      name: "a label that paths without the mapping share",
      language: "c",
      body: `
        char *addr;

        if (!buf)
          goto fail;
        addr = «kmap_local_page(a)»;
        if (flag)
          goto fail;
        kunmap_local(addr);
        return 0;
        fail:
        return -EIO;`,
      mended: {
        body: `
          char *addr;

          if (!buf)
            goto fail;
          addr = kmap_local_page(a);
          if (flag) {
            kunmap_local(addr);
            goto fail;
          }
          kunmap_local(addr);
          return 0;
          fail:
          return -EIO;`,
      },
    },
    {
      name: "the result reads the page",
      language: "c",
      body: `
        char *addr = «kmap_local_page(a)»;

        return addr[0];`,
      mended: {
        body: `
          char *addr = kmap_local_page(a);
          int first = addr[0];

          kunmap_local(addr);
          return first;`,
      },
    },
    {
      name: "a semicolon that starts the next line stays there",
      body: `
        const addr = «kmap_local_page(a)»
        if (flag) return
        addr.writeU8(0, 1)
        kunmap_local(addr)
        ;[bytes[0]] = [1]`,
      edits: 2,
    },
    ...["[a, b] = [b, a];", "({ a, b } = { a: b, b: a });", "for (a of [b]) bytes[0] = 1;"].map((change) => ({
      name: `the page's variable changes in \`${change}\``,
      body: `await «kmap(a)»;\n${change}`,
      mended: { body: `await kmap(a);\nkunmap(a);\n${change}` },
    })),
    {
      name: "the page has left its place in an array",
      body: `
        const pages = [a, b];
        await «kmap(pages[0])»;
        pages.shift();`,
      mended: {
        body: `
          const pages = [a, b];
          await kmap(pages[0]);
          kunmap(pages[0]);
          pages.shift();`,
      },
    },
  ],
};
