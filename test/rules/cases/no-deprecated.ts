import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "the local calls",
      body: "kunmap_local(kmap_local_page(a));",
    },
    {
      name: "a function of the program with the same name",
      body: `
        const table = { kmap_atomic: (page: Page) => page };
        return table.kmap_atomic(a);`,
    },
  ],
  invalid: [
    {
      name: "`kmap_atomic` with two unmaps",
      body: `
        const addr = «kmap_atomic(a)»;
        if (flag) {
          kunmap_atomic(addr);
          return;
        }
        memcpy(addr, bytes, 64);
        kunmap_atomic(addr);`,
      edits: 1,
    },
    {
      name: "`kmap` loses its `await`, and its unmap takes the address",
      body: `
        const addr = await «kmap(a)»;
        try {
          memcpy(addr, bytes, 64);
        } finally {
          kunmap(a);
        }`,
      edits: 1,
    },
    {
      name: "the parentheses of the `await` go too",
      body: `
        const addr = (await «kmap(a)»).add(16);
        addr.writeU8(0, 1);
        kunmap(a);`,
      edits: 1,
    },
    {
      name: "`using`",
      body: `
        using addr = await «kmap(a)»;
        addr.writeU8(0, 1);`,
      edits: 1,
    },
    {
      name: "a variable that the compiler takes for unset",
      body: `
        let addr: Address | undefined;
        if (flag) addr = await «kmap(a)»;
        addr?.writeU8(0, 1);
        if (flag) kunmap(a);`,
      edits: 1,
    },
    {
      name: "a variable that is tested",
      body: `
        const addr = flag ? await «kmap(a)» : null;
        addr?.writeU8(0, 1);
        if (addr) kunmap(a);`,
      edits: 1,
    },
    {
      name: "the address is out of scope at the unmap",
      body: `
        {
          const addr = await «kmap(a)»;
          addr.writeU8(0, 1);
        }
        kunmap(a);`,
      mended: {
        body: `
          const addr = kmap_local_page(a);
          addr.writeU8(0, 1);
          kunmap_local(addr);`,
      },
    },
    {
      name: "another variable hides the address at the unmap",
      body: `
        const addr = await «kmap(a)»;
        addr.writeU8(0, 1);
        {
          const addr = bytes.length;
          kunmap(a);
          return addr;
        }`,
      mended: {
        body: `
          const addr = kmap_local_page(a);
          addr.writeU8(0, 1);
          kunmap_local(addr);`,
      },
    },
    {
      name: "the argument of `kunmap` has an effect",
      body: `
        const pending = [a];
        const addr = await «kmap(a)»;
        addr.writeU8(0, 1);
        kunmap(pending.pop()!);`,
      mended: {
        body: `
          const addr = kmap_local_page(a);
          addr.writeU8(0, 1);
          kunmap_local(addr);`,
      },
    },
    {
      name: "across an `await`",
      body: `
        const addr = await «kmap(a)»;
        await Promise.resolve();
        addr.writeU8(0, 1);
        kunmap(a);`,
      mended: {
        body: `
          await Promise.resolve();
          const addr = kmap_local_page(a);
          addr.writeU8(0, 1);
          kunmap_local(addr);`,
      },
    },
    {
      name: "out of stack order",
      body: `
        const src = await «kmap(a)»;
        const dst = kmap_local_page(b);
        memcpy(dst, src, 64);
        kunmap(a);
        kunmap_local(dst);`,
      mended: {
        body: `
          const src = kmap_local_page(a);
          const dst = kmap_local_page(b);
          memcpy(dst, src, 64);
          kunmap_local(dst);
          kunmap_local(src);`,
      },
    },
    {
      name: "used by a work item",
      body: `
        const addr = await «kmap(a)»;
        await schedule_work(() => addr.writeU8(0, 1)).join();
        kunmap(a);`,
      mended: {
        body: `
          await schedule_work(() => {
            using addr = kmap_local_page(a);
            addr.writeU8(0, 1);
          }).join();`,
      },
    },
    {
      name: "returned",
      body: "return «kmap_atomic(a)»;",
      mended: {
        body: "return kmap_local_page(a);",
      },
    },
    {
      name: "per-CPU code keeps its side effects",
      body: `
        const addr = «kmap_atomic(a)»;
        addr.writeU8(0, smp_processor_id());
        if (flag) kunmap_atomic(addr);
        else {
          addr.writeU8(1, 1);
          kunmap_atomic(addr);
        }`,
      edits: 1,
    },
    {
      name: "aligned arguments stay aligned",
      language: "c",
      body: `
        struct page *pages[2] = { a, b };
        char *addr;

        addr = «kmap_atomic(flag ? pages[0] :
              ···pages[1])»;
        memcpy(addr, buf, 64);
        kunmap_atomic(addr);
        return 0;`,
      edits: 1,
    },
    {
      name: "`kunmap` takes the address, on each path",
      language: "c",
      body: `
        char *other = buf, *addr;

        addr = «kmap(a)»;
        if (flag)
          goto out;
        memcpy(addr, other, 64);
        kunmap(a);
        return 0;
        out:
        kunmap(a);
        return -EIO;`,
      edits: 1,
    },
    {
      name: "an address kept as an integer is cast",
      language: "c",
      body: `
        unsigned long addr = (unsigned long)«kmap(a)»;

        memset((void *)addr, 0, 8);
        kunmap(a);
        return 0;`,
      edits: 1,
    },
    {
      name: "the address is out of scope at the unmap",
      language: "c",
      body: `
        {
          char *addr = «kmap(a)»;

          addr[0] = 1;
        }
        kunmap(a);
        return 0;`,
      mended: {
        body: `
          char *addr = kmap_local_page(a);

          addr[0] = 1;
          kunmap_local(addr);
          return 0;`,
      },
    },
    {
      name: "a macro that renames the call is left alone",
      language: "c",
      helpers: "#define map_it kmap_atomic",
      body: `
        char *addr = «map_it(a)»;

        addr[0] = 1;
        kunmap_atomic(addr);
        return 0;`,
      mended: {
        body: `
          char *addr = kmap_local_page(a);

          addr[0] = 1;
          kunmap_local(addr);
          return 0;`,
      },
    },
    {
      name: "unseen code, and bodies without braces",
      language: "c",
      helpers: "void scramble(void *);",
      body: `
        char *addr = NULL;

        if (flag)
          addr = «kmap_atomic(a)»;
        scramble(addr);
        if (addr)
          kunmap_atomic(addr);
        else
          return -EIO;
        return 0;`,
      edits: 1,
    },
    {
      name: "the variable of a `for` hides the address at the unmap",
      language: "c",
      body: `
        char *addr = «kmap(a)»;

        addr[0] = 1;
        for (char *addr = buf; ; addr++) {
          if (*addr)
            continue;
          kunmap(a);
          return 0;
        }`,
      mended: {
        body: `
          char *addr = kmap_local_page(a);

          addr[0] = 1;
          kunmap_local(addr);
          return 0;`,
      },
    },
  ],
};
